// An enlarged figure is wider than the screen. This shows the part that was tapped, and not always its left edge.

addEventListener("click", (event) => {
  const picture = event.target;
  if (!(picture instanceof HTMLImageElement)) {
    return;
  }
  const frame = picture.closest("figure .frame");
  const share = event.offsetX / picture.clientWidth;
  // The label checks its box after this listener, and the picture has its new width by the next frame.
  requestAnimationFrame(() => frame?.scrollTo({ left: share * picture.clientWidth - frame.clientWidth / 2 }));
});
