// The OpenAPI document as a page, with a form for each call. It imports nothing, since it needs no token.

const main = document.querySelector("main");
const token = document.querySelector("#token");
const api = await (await fetch("openapi.json")).json();

function h(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.flat().filter(Boolean));
  return element;
}

const resolved = (schema) => (schema.$ref ? api.components.schemas[schema.$ref.split("/").at(-1)] : schema);

const json = (part) => part?.content?.["application/json"]?.schema;

function typeName(given) {
  const schema = resolved(given);
  if (schema.anyOf) return schema.anyOf.map(typeName).join(" or ");
  if (schema.enum || "const" in schema) return (schema.enum ?? [schema.const]).join(" | ");
  return schema.items ? `list of ${typeName(schema.items)}` : (schema.type ?? "any");
}

function fields(given, isInput) {
  const schema = resolved(given);
  const inner = schema.items ?? schema.anyOf?.find((one) => one.$ref || one.items);
  if (inner) return fields(inner, isInput);
  const item = ([name, field]) => {
    const need = isInput && schema.required?.includes(name) ? ", required" : "";
    const usual = isInput && field.default != null ? `, by default ${JSON.stringify(field.default)}` : "";
    const type = h("span", { className: "dim" }, ` ${typeName(field)}${need}${usual}. `);
    return h("li", {}, h("code", {}, name), type, field.description, fields(field, isInput));
  };
  return schema.properties && h("ul", {}, Object.entries(schema.properties).map(item));
}

/** A body to start from, with the required fields. */
function example(given) {
  const schema = resolved(given);
  const stated = schema.examples ?? schema.enum;
  if (stated) return stated[0];
  if (schema.anyOf) return example(schema.anyOf[0]);
  if (schema.items) return [example(schema.items)];
  if (!schema.properties) return { integer: 1, number: 1, boolean: false }[schema.type] ?? "";
  return Object.fromEntries((schema.required ?? []).map((name) => [name, example(schema.properties[name])]));
}

function trial(method, path, operation) {
  const inputs = (operation.parameters ?? []).map((one) => [one, h("input", { required: one.required })]);
  const schema = json(operation.requestBody);
  const body = schema && h("textarea", { value: JSON.stringify(example(schema), null, 2), spellcheck: false });
  const answer = h("pre", { role: "status" });

  async function onsubmit(event) {
    event.preventDefault();
    const query = new URLSearchParams();
    let route = path;
    for (const [{ name, in: place }, { value }] of inputs) {
      if (place === "path") route = route.replace(`{${name}}`, encodeURIComponent(value));
      else if (value) query.append(name, value);
    }
    const headers = { "Content-Type": "application/json" };
    if (token.value) headers.Authorization = `Bearer ${token.value.trim()}`;
    try {
      const response = await fetch(`.${route}?${query}`, { method, headers, body: body?.value });
      const isJson = response.headers.get("Content-Type") === "application/json";
      const text = isJson ? JSON.stringify(await response.json(), null, 2) : await response.text();
      answer.textContent = `${response.status} ${response.statusText}\n${text}`;
    } catch {
      answer.textContent = "The venue is not answering.";
    }
  }

  const label = ([one, input]) => {
    const about = h("span", { className: "dim" }, ` ${typeName(one.schema)}. ${one.description ?? ""}`);
    return h("label", {}, h("span", {}, h("code", {}, one.name), about), input);
  };
  const send = h("button", { className: "primary" }, "Send");
  return h("form", { onsubmit }, inputs.map(label), body && h("label", {}, "Body", body), send, answer);
}

function call(method, path, operation) {
  const section = (title, schema, isInput) => schema && [h("h3", {}, title), fields(schema, isInput)];
  const about = h("span", { className: "dim" }, ` ${operation.summary}`);
  const node = h("details", {}, h("summary", {}, h("b", {}, method), " ", h("code", {}, path), about));
  const open = () => {
    const body = section("Body", json(operation.requestBody), true);
    const answer = section("Answer", json(operation.responses[200]), false);
    const words = h("p", {}, operation.description);
    node.append(h("div", {}, words, body, h("h3", {}, "Try it"), trial(method, path, operation), answer));
  };
  node.addEventListener("toggle", open, { once: true });
  return node;
}

const topics = new Map();
for (const [path, methods] of Object.entries(api.paths)) {
  for (const [method, operation] of Object.entries(methods)) {
    const topic = operation.tags?.[0] ?? "other";
    topics.set(topic, [...(topics.get(topic) ?? []), call(method.toUpperCase(), path, operation)]);
  }
}
token.parentNode.hidden = !api.components.securitySchemes;
main.append(h("p", { className: "dim" }, `Version ${api.info.version}. ${api.info.description}`));
for (const [topic, calls] of topics) main.append(h("h2", {}, topic), ...calls);
