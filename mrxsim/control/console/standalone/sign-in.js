// Trades the token for the cookie that opens the console's files, and keeps it in this tab for the API.

const TOKEN = "mrxsim-token";
const [form, field, outcome] = ["form", "input", "output"].map((tag) => document.querySelector(tag));

/** Gives what went wrong, if anything did. */
async function signIn(token) {
  try {
    const response = await fetch("console/pass", { method: "POST", headers: { Authorization: `Bearer ${token}` } });
    if (response.status === 401) return "That is not this venue's token.";
    if (!response.ok) return `The venue answered with HTTP status ${response.status}.`;
    if (!(await fetch(".", { method: "HEAD" })).ok) return "Allow cookies for this address, and try again.";
  } catch {
    return "The venue is not answering.";
  }
  sessionStorage.setItem(TOKEN, token);
  location.reload();
  return "";
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  // A header carries bytes, and the venue compares them with the token's UTF-8.
  outcome.textContent = await signIn(String.fromCharCode(...new TextEncoder().encode(field.value.trim())));
  field.select();
});

// The cookie does not outlast a restart of the venue, but the token may.
if (sessionStorage.getItem(TOKEN)) signIn(sessionStorage.getItem(TOKEN));
