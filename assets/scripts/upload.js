// The browser's half of pages/data/upload.py.
(() => {
  const KEY = "tailsight-uploader";
  const megabytes = (bytes) => `${(bytes / 2 ** 20).toLocaleString("en", { maximumFractionDigits: 1 })} MB`;
  let secret;

  // Whoever has this secret can list and delete the files uploaded with it.
  function owner() {
    const digits = () => [...crypto.getRandomValues(new Uint32Array(4))].map((n) => n.toString(16).padStart(8, "0"));
    secret ??= digits().join("");
    try {
      secret = localStorage.getItem(KEY) ?? secret;
      localStorage.setItem(KEY, secret);
    } catch {
      // Where storage is forbidden, the secret lasts as long as the tab.
    }
    return secret;
  }

  // dcc.Upload drops a file that is too large without a word, so it must never see one.
  function refuseLarge(event) {
    const most = Number(event.target.closest?.("[data-most-bytes]")?.dataset.mostBytes);
    const files = [...(event.dataTransfer?.files ?? event.target.files ?? [])];
    const total = files.reduce((sum, file) => sum + file.size, 0);
    if (!(total > most)) return;
    event.preventDefault();
    event.stopImmediatePropagation();
    const large = files.find((file) => file.size > most);
    const children = large
      ? `${large.name} is ${megabytes(large.size)}, larger than the limit of ${megabytes(most)} for a file.`
      : `Together these files exceed ${megabytes(most)}. Upload a few at a time, and add them to the portfolio.`;
    tailsight.dash.set("upload-said", { children });
    if (event.type === "change") event.target.value = "";
  }

  for (const type of ["change", "drop"]) document.addEventListener(type, refuseLarge, true);
  tailsight.dash.callbacks({ owner }, "upload");
})();
