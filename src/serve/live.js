// Reloads the page when the preview has a newer site.

const RETRY_MS = 1000;
const shown = new URL(import.meta.url).searchParams.get("version");
let isLeaving = false;

// A form that is being sent changes the site, and its own answer must be what loads next.
addEventListener("submit", (event) => (isLeaving = !event.defaultPrevented));

async function watch() {
  for (;;) {
    const version = await fetch(`/__postil/wait?version=${shown}`).then((response) => response.text(), () => "");
    if (version && version !== shown && !isLeaving) return location.reload();
    if (version !== shown) await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}

addEventListener("pageshow", () => (isLeaving = false));
watch();
