// Moves a cursor over each spectrogram as its audio plays; a click plays from that moment.
for (const recording of document.querySelectorAll(".recording")) {
  const audio = recording.querySelector("audio");
  const axis = recording.querySelector(".axis");
  const follow = () => {
    axis.firstElementChild.style.left = `${(100 * audio.currentTime) / audio.duration}%`;
    axis.classList.toggle("playing", !audio.paused);
    if (!audio.paused) requestAnimationFrame(follow);
  };
  audio.addEventListener("play", follow);
  axis.addEventListener("click", (click) => {
    const box = axis.getBoundingClientRect();
    audio.currentTime = (audio.duration * (click.clientX - box.left)) / box.width;
    audio.play();
  });
}
