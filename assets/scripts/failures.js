// Dash has no hook for a callback that fails: not even `running` is reset. So watch its requests.
(() => {
  const plainFetch = window.fetch;

  window.fetch = (url, options) => {
    const answer = plainFetch(url, options);
    const output = typeof options?.body === "string" && /^{"output":"([^"]*)"/.exec(options.body)?.[1];
    if (output) {
      answer
        .then((reply) => (reply.ok ? reply.clone().arrayBuffer() : Promise.reject(reply)))
        .catch(() => window.tailsight.lost(output));
    }
    return answer;
  };
})();
