// The part of the DOM that charts use on XML data. The value of this script is its exports.
//
// A node keeps all its state in its properties, and is saved as any object is. So the exports and the
// names of those properties are part of the snapshot format.
(() => {
  const ELEMENT = 1, TEXT = 3, DOCUMENT = 9;

  /** @type {(text: string) => string} */
  const escape = (text) => text.replace(/[&<>"\r]/g, (c) => `&#${c.charCodeAt(0)};`);

  /** @type {(this: Node[], index: number) => ?Node} */
  function item(index) { return this[index] ?? null; }

  /** @type {(nodes: Node[]) => Node[]} */
  const nodeList = (nodes) => Object.defineProperty(nodes, "item", { value: item });

  /** @type {(node: Node, step: number) => ?Node} */
  const sibling = (node, step) => {
    const siblings = node.parentNode?.childNodes;
    return siblings?.[siblings.indexOf(node) + step] ?? null;
  };

  /** @type {(node: Node) => Node[]} */
  const descendants = (node) => {
    const found = [], pending = node.childNodes.toReversed();
    while (pending.length > 0) {
      found.push(pending.pop());
      for (const child of found.at(-1).childNodes.toReversed()) pending.push(child);
    }
    return found;
  };

  /** @type {(node: Node, test: (element: Element) => boolean) => Element[]} */
  const elements = (node, test) =>
    nodeList(descendants(node).filter((inner) => inner.nodeType === ELEMENT && test(inner)));

  class Node {
    /** @param {number} nodeType @param {string} nodeName */
    constructor(nodeType, nodeName) {
      Object.assign(this, { nodeType, nodeName, nodeValue: null, parentNode: null });
      this.childNodes = nodeList([]);
    }
    get children() { return nodeList(this.childNodes.filter((node) => node.nodeType === ELEMENT)); }
    get firstChild() { return this.childNodes[0] ?? null; }
    get lastChild() { return this.childNodes.at(-1) ?? null; }
    get nextSibling() { return sibling(this, 1); }
    get previousSibling() { return sibling(this, -1); }
    get textContent() { return this.nodeValue ?? descendants(this).map((node) => node.nodeValue).join(""); }
    set textContent(text) {
      if (this.nodeType === TEXT) return void (this.nodeValue = String(text));
      for (const child of this.childNodes.splice(0)) child.parentNode = null;
      this.appendChild(new Text(text));
    }
    hasChildNodes() { return this.childNodes.length > 0; }
    /** @param {Node} child */
    appendChild(child) {
      for (let node = child.hasChildNodes() || child === this ? this : null; node; node = node.parentNode) {
        if (node === child) throw new Error("a node cannot contain itself");
      }
      child.parentNode?.removeChild(child);
      child.parentNode = this;
      this.childNodes.push(child);
      return child;
    }
    /** @param {Node} child */
    removeChild(child) {
      if (child.parentNode !== this) throw new Error("the node is not a child of this one");
      this.childNodes.splice(this.childNodes.indexOf(child), 1);
      child.parentNode = null;
      return child;
    }
    /** @param {string} name */
    getElementsByTagName(name) {
      return elements(this, (element) => name === "*" || element.tagName === name);
    }
    /** @param {?string} namespace @param {string} name */
    getElementsByTagNameNS(namespace, name) {
      return elements(this, (element) => (namespace === "*" || element.namespaceURI === (namespace || null))
        && (name === "*" || element.localName === name));
    }
    /** @param {string} id */
    getElementById(id) { return elements(this, (element) => element.getAttribute("id") === id).item(0); }
    toString() { return this.childNodes.join(""); }
    toJSON() { return this.toString(); }
  }

  class Text extends Node {
    /** @param {string} text */
    constructor(text) {
      super(TEXT, "#text");
      this.nodeValue = String(text);
    }
    get data() { return this.nodeValue; }
    toString() { return escape(this.nodeValue); }
  }

  class Element extends Node {
    /** @param {string} name @param {?string} namespace @param {[string, string][]} attributes */
    constructor(name, namespace, attributes) {
      super(ELEMENT, checked(name));
      Object.assign(this, { tagName: name, localName: name.split(":").at(-1), namespaceURI: namespace });
      Object.defineProperty(this, "attributeMap", { value: new Map(attributes) });
    }
    get attributes() { return nodeList([...this.attributeMap].map(([name, value]) => ({ name, value }))); }
    /** @param {string} name */
    getAttribute(name) { return this.attributeMap.get(name) ?? null; }
    /** @param {string} name */
    hasAttribute(name) { return this.attributeMap.has(name); }
    /** @param {string} name @param {*} value */
    setAttribute(name, value) { this.attributeMap.set(checked(name), String(value)); }
    /** @param {string} name */
    removeAttribute(name) { this.attributeMap.delete(name); }
    toString() {
      const attributes = this.attributes.map(({ name, value }) =>
        ` ${name}="${escape(value).replace(/[\n\t]/g, (c) => `&#${c.charCodeAt(0)};`)}"`);
      return `<${this.tagName}${attributes.join("")}>${super.toString()}</${this.tagName}>`;
    }
  }

  class Document extends Node {
    constructor() { super(DOCUMENT, "#document"); }
    get documentElement() { return this.children.item(0); }
    /** @param {string} name */
    createElement(name) { return new Element(name, null, []); }
    /** @param {string} text */
    createTextNode(text) { return new Text(text); }
  }

  /** A name is written as it is, so it must not hold markup. @type {(name: string) => string} */
  const checked = (name) => {
    if (!/^[^\s<>&"'=\/!?]+$/.test(name)) throw new Error(`\`${name}\` is not an XML name`);
    return name;
  };

  /** @param {{depth: number, text?: string, name?: string, namespace?: string, attributes?: [string, string][]}[]} nodes */
  const build = (nodes) => {
    const open = [new Document()];
    for (const { depth, text, name, namespace, attributes } of nodes) {
      const node = name === undefined ? new Text(text) : new Element(name, namespace || null, attributes);
      open[depth + 1] = open[depth].appendChild(node);
    }
    return open[0];
  };

  return { Node, Text, Element, Document, item, build };
})();
