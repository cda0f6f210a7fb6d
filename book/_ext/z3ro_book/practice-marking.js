// Reads and marks a typed answer. The build puts a chapter's versions after this, in `start`.

// Units that can stand for one another, each with its size. A level in decibels is a function.
const level = size => ({to: x => size * 10 ** (x / 10), from: x => 10 * Math.log10(x / size)});
const FAMILIES = [
  {w: 1, watt: 1, watts: 1, kw: 1e3, mw: 1e-3, "μw": 1e-6, uw: 1e-6, nw: 1e-9, pw: 1e-12, dbm: level(1e-3), dbw: level(1)},
  {m: 1, metres: 1, meters: 1, km: 1e3, cm: 0.01},
  {"mbit/s": 1, "mbits/s": 1, "mb/s": 1, mbps: 1, "gbit/s": 1e3, "gb/s": 1e3, gbps: 1e3, "kbit/s": 1e-3, "bit/s": 1e-6, bps: 1e-6},
  {"mbit/j": 1, "mbits/j": 1, "mbit/joule": 1, "mb/j": 1, "gbit/j": 1e3, "bit/j": 1e-6},
  {db: 1, dbc: 1, decibel: 1, decibels: 1},
  {"%": 1, percent: 1},
  {antennas: 1, antenna: 1},
];
const NUMBER = /^(?:\p{L}{0,5}[=≈~])?([+-]?(?:\d[\d.,]*|[.,]\d+))(?:e([+-]?\d+)|[x×*·]10(?:\^|\*\*)?\(?([+-]?\d+)\)?|\/([1-9]\d*(?:[.,]\d+)?))?(\D*?)\.?$/u;
// A unit's case is otherwise forgiven, but these are other units.
const LOOKALIKES = [[/(?<![a-z])MW/, "megawatts", "mW"], [/MB(\/|ps)/, "megabytes", "Mbit"]];

const tidy = text => text.normalize("NFKC").toLowerCase().replace(/[\u2010-\u2015\u2212]/g, "-");

// "1,250" is 1.25 in one country and 1250 in another, so a number may have two readings.
function readings(digits) {
  const found = [Number(digits.replace(",", "."))];
  if (/^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(digits)) found.push(Number(digits.replaceAll(",", "")));
  if (/^[+-]?[1-9]\d{0,2}(\.\d{3})+,\d*$/.test(digits)) found.push(Number(digits.replaceAll(".", "").replace(",", ".")));
  return found.filter(Number.isFinite);
}

function converter(typed, wanted) {
  if (!typed || typed === wanted) return x => x;
  const family = FAMILIES.find(units => Object.hasOwn(units, typed) && Object.hasOwn(units, wanted));
  if (!family) return undefined;
  const [one, other] = [family[typed], family[wanted]];
  return x => {
    const size = one.to ? one.to(x) : x * one;
    return other.from ? other.from(size) : size / other;
  };
}

// What a number with no unit may have been meant as. For decibels, that is a plain ratio.
function otherUnits(wanted) {
  if (wanted === "db") return [level(1).from];
  return Object.keys(FAMILIES.find(units => Object.hasOwn(units, wanted)) ?? {}).map(unit => converter(unit, wanted));
}

// The reply's class, and its HTML. Nothing that the reader typed goes into it.
function mark(text, {answer, tolerance, unit, mistakes}) {
  // A space may group thousands, but "2 5" is not 25.
  const joined = tidy(text).replace(/(\d)\s+(?!\d{3}(\D|$))(?=\d)/g, "$1|").replace(/\s/g, "");
  const [, digits = "?", exponent, power, divisor = "1", typedUnit] = joined.match(NUMBER) ?? [];
  const wanted = tidy(unit).replace(/\s/g, "");
  const numbers = readings(digits), convert = converter(typedUnit, wanted);
  if (!numbers.length) return ["", "<p>Type one number, such as 12.5 or −3,4. Its unit may follow.</p>"];
  if (!convert) return ["", `<p>${unit ? "Give the answer in the unit beside the box" : "The answer has no unit"}.</p>`];
  const [, meaning, meant] = LOOKALIKES.find(([pattern]) => pattern.test(text) && !pattern.test(unit)) ?? [];
  if (meaning) return ["", `<p>With those capitals, the unit means ${meaning}. Did you mean ${meant}?</p>`];

  const values = numbers.flatMap(x => readings(divisor).map(by => convert(x * 10 ** (exponent ?? power ?? 0) / by)));
  const near = (target, within = tolerance) =>
    values.some(x => Math.abs(x - target) <= within + 1e-9 * Math.abs(target));
  if (near(answer)) return ["z3ro-right", "<p><strong>Right.</strong></p>"];
  const wrong = html => ["z3ro-wrong", html.replace("<p>", "<p><strong>Not yet.</strong> ")];
  const slip = mistakes.find(([value]) => near(value));
  if (slip) return wrong(slip[1]);
  if (near(-answer)) return wrong("<p>The size is right. Check the sign.</p>");
  if (unit === "%" && near(answer / 100, tolerance / 100)) return wrong("<p>Give it as a percentage.</p>");
  if (!typedUnit && otherUnits(wanted).some(to => values.some(x => Math.abs(to(x) - answer) <= tolerance))) {
    return wrong("<p>That would be right in another unit. Give it in the unit beside the box.</p>");
  }
  if (wanted === "antennas" && !values.some(Number.isInteger)) return wrong("<p>Give a whole number of antennas.</p>");
  if (near(answer, 2.5 * tolerance)) return wrong("<p>That is close. Check each step, and keep more digits.</p>");
  return wrong(`<p>That is too ${values.at(-1) > answer ? "high" : "low"}.</p>`);
}

// One after another, as MathJax asks.
let typesetting = window.MathJax?.startup?.promise ?? Promise.resolve();
function show(element, html) {
  window.MathJax?.typesetClear?.([element]);
  element.innerHTML = html;
  typesetting = typesetting.then(() => window.MathJax?.typesetPromise?.([element])).catch(console.error);
}

function start(pools) {
  for (const block of document.querySelectorAll(".z3ro-practice")) {
    const [input, asked, reply, working, toggle] = ["input", ".z3ro-asked", ".z3ro-reply", ".z3ro-working", "[name=show]"]
      .map(selector => block.querySelector(selector));
    const pool = pools[block.dataset.name];
    let version = pool[0], unseen = pool.slice(1);
    const unfold = open => {
      working.hidden = !open;
      toggle.setAttribute("aria-expanded", open);
      show(working, open ? version.solution : "");
    };
    const ask = chosen => {
      version = chosen;
      unseen = unseen.filter(other => other !== chosen);
      block.dataset.version = pool.indexOf(chosen);
      show(asked, chosen.text);
      input.nextElementSibling.textContent = chosen.unit;
    };
    block.practice = {
      resume(index, typed) {
        if (index) ask(pool[index]);
        input.value ||= typed;
      },
      check() {
        const [verdict, html] = mark(input.value, version);
        show(reply, `<div class="${verdict}">${html}</div>`);
      },
      show: () => unfold(working.hidden),
      next() {
        // In a random order, so that a reader who comes back does not meet the same ones.
        if (!unseen.length) unseen = pool.filter(other => other !== version);
        ask(unseen[Math.floor(Math.random() * unseen.length)] ?? version);
        unfold(false);
        input.value = "";
        const news = pool.length > 1 ? "The question has new numbers." : "This question has no other numbers.";
        show(reply, `<div><p>${news}</p></div>`);
        // On a phone the keyboard would cover the question.
        if (matchMedia("(pointer: fine)").matches) input.focus({preventScroll: true});
        asked.scrollIntoView({block: "nearest"});
      },
    };
  }
}
