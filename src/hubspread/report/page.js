
// The slider and the Play button of the animation. Without scripts, its busiest frame shows.
for (const film of document.querySelectorAll("#film")) {
  const frames = film.dataset.frames.split(" ");
  const labels = film.dataset.labels.split("|");
  const slider = film.querySelector("input");
  const button = film.querySelector("button");
  let timer = null;

  const show = (frame) => {
    slider.value = frame;
    film.querySelector("output").textContent = labels[frame];
    film.querySelectorAll("circle").forEach((dot, i) => dot.setAttribute("class", "s" + frames[frame][i]));
    film.querySelectorAll("path").forEach((line) => line.classList.toggle("later", line.dataset.frame > frame));
  };
  const stop = () => {
    clearInterval(timer);
    timer = null;
    button.textContent = "Play";
  };
  slider.addEventListener("input", () => {
    stop();
    show(slider.valueAsNumber);
  });
  button.addEventListener("click", () => {
    if (timer) return stop();
    show(0);
    button.textContent = "Stop";
    timer = setInterval(() => (slider.valueAsNumber < frames.length - 1 ? show(slider.valueAsNumber + 1) : stop()), 180);
  });
  film.classList.add("live");
}

// Paper cannot be unfolded. The style sheet does the same, but only in newer browsers.
let folded = [];
addEventListener("beforeprint", () => {
  folded = [...document.querySelectorAll("details:not([open])")];
  folded.forEach((fold) => (fold.open = true));
});
addEventListener("afterprint", () => folded.forEach((fold) => (fold.open = false)));
