// Shows each practice question's form. The rest loads when a reader first uses one.
(() => {
  let loading;
  const load = block => loading ??= new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), {src: block.dataset.pool});
    script.onload = resolve;
    script.onerror = () => reject(loading = undefined);
    document.head.append(script);
  });

  const attempt = step => {
    try {
      return step();
    } catch {} // storage may be switched off, and practice works without it
  };

  for (const block of document.querySelectorAll(".z3ro-practice")) {
    const form = block.querySelector("form"), reply = block.querySelector(".z3ro-reply");
    // A phone may reload the tab while its owner uses the calculator. The pool's address has a
    // checksum, so a place is never read back into another bank.
    const input = form.querySelector("input"), key = `z3ro-practice ${block.dataset.pool} ${block.id}`;
    const remember = () => attempt(() => sessionStorage.setItem(key, JSON.stringify([+block.dataset.version || 0, input.value])));
    const act = (action, ...details) => load(block).then(
      () => {
        reply.replaceChildren();
        block.practice[action](...details);
        remember();
      },
      () => reply.textContent = "The answers did not load. Check your connection, and try again.",
    );
    form.hidden = false;
    block.querySelector("details").remove();
    form.oninput = () => {
      reply.replaceChildren(); // it was about another answer
      remember();
      load(block).catch(() => {});
    };
    form.onsubmit = event => {
      event.preventDefault();
      act("check");
    };
    form.onclick = ({target}) => target.name && act(target.name);
    block.onkeydown = event => event.stopPropagation(); // the theme turns pages on the arrow keys
    const saved = attempt(() => JSON.parse(sessionStorage.getItem(key)));
    if (saved) act("resume", ...saved);
  }
})();
