// Replaces the page with a banner when a script fails, so that nobody reads a verdict that has
// stopped updating. This is a classic script with no imports: it must also run in a browser that
// cannot load the modules.

{
  function showBanner(cause) {
    if (document.getElementById("script-error")) return;
    const banner = document.createElement("p");
    banner.id = "script-error";
    banner.setAttribute("role", "alert");
    banner.textContent =
      "This page has stopped working, so the verdict is hidden. Reload the page. If that does " +
      `not help, use Chrome 109, Firefox 115 or later, or report this: ${cause}`;
    document.querySelector("dialog")?.close();
    document.body.classList.add("broken");
    document.body.prepend(banner);
    document.title = "Error · Stopline";
  }

  // Capturing also catches a script that fails to load. Other error events have no `error`: an
  // image that is missing, or a resize that the browser put off. They do not stop the page.
  addEventListener(
    "error",
    (event) => {
      if (event.target instanceof HTMLScriptElement) showBanner("a script did not load");
      else if (event.error) showBanner(event.error);
    },
    true,
  );
  addEventListener("unhandledrejection", (event) => showBanner(event.reason));
}
