// A page that is opened from disk may not fetch a file, but it may load a script. So the build
// writes the notebooks as scripts too.

function loadScript(src) {
  return new Promise((onload, onerror) => {
    document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror }));
  });
}

// The script of a notebook calls this.
function saveFile(name, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
}

addEventListener("click", (event) => {
  const link = event.target.closest('a[href$=".ipynb"]');
  if (link?.protocol === "file:") {
    event.preventDefault();
    loadScript(`${link.href}.js`);
  } else if (link) {
    link.download = ""; // a server may call it text, which the browser would show
  }
});
