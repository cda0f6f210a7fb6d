// The theme gives a tab stop to each block that scrolls, but cannot always measure a folded one.
addEventListener(
  "toggle",
  ({ target }) => {
    if (!target.open) return;
    for (const block of target.querySelectorAll("[tabindex='-1']")) {
      if (block.scrollWidth > block.clientWidth) block.tabIndex = 0;
    }
  },
  { capture: true }, // the event does not bubble
);
