// What an operator says to all players.

import { post } from "./api.js";
import { ask } from "./dialog.js";
import { h } from "./dom.js";
import { plural } from "./format.js";
import { field, input, toast } from "./widgets.js";

export function announce() {
  const text = input({ required: true, spellcheck: "true" });
  const sender = input({ placeholder: "Shard" });
  return ask({
    title: "Announce",
    body: [
      field("Message", text, "A line in the chat of everyone who is in an age."),
      field("Sender", sender),
    ],
    verb: "Send",
    action: async () => {
      const { reached } = await post("announcements", { text: text.value, sender: sender.value });
      toast(`Sent to ${plural(reached, "player")}.`);
    },
  });
}

/** @param {string} present */
export function editWelcome(present) {
  const text = h("textarea", { rows: 3 });
  text.value = present;
  return ask({
    title: "Welcome text",
    body: field("Text", text, "The launcher shows it. Empty it to go back to shard.welcome."),
    verb: "Save",
    action: () => post("welcome", { text: text.value || null }),
  });
}

/** @param {boolean} restricted */
export function restrictLogins(restricted) {
  const who = restricted ? "Only admins and testers" : "Everyone";
  return ask({
    title: restricted ? "Restrict logins?" : "Open logins?",
    body: h("p", {}, `${who} will be able to log in.`),
    verb: restricted ? "Restrict" : "Open",
    action: () => post("logins", { restricted }),
  });
}
