// @ts-check
// Shows the slice that the controls name. Each state has a list and a slider, which follow each other.
document.getElementById("slice")?.addEventListener("input", (event) => {
  const lists = [...document.querySelectorAll("select")];
  document.querySelectorAll("input").forEach((slider, cut) => {
    if (event.target === slider) lists[cut].selectedIndex = slider.valueAsNumber;
    slider.valueAsNumber = lists[cut].selectedIndex;
  });
  const key = lists.map((list) => list.selectedIndex).join(" ");
  for (const layer of document.querySelectorAll("[data-slice]")) {
    layer.setAttribute("display", layer.getAttribute("data-slice") === key ? "inline" : "none");
  }
});
