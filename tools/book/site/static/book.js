// Paper can't be clicked, so proofs and answers are unfolded while a page prints.
// The exercises' hints are left folded.
addEventListener("beforeprint", () => {
  const folded = document.querySelectorAll(".bd-article details:not([open], .cell_output *)");
  folded.forEach((details) => (details.open = true));
  addEventListener("afterprint", () => folded.forEach((details) => (details.open = false)), {
    once: true,
  });
});
