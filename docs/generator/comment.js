// The doc comment of a declaration.

/** Gives its `text` and its `example`. It reads the comment as written, since TypeScript's parser drops indentation. */
export function commentOf(declaration) {
  const holder = declaration.parent.declarations ? declaration.parent.parent : declaration;
  const lines = (holder.jsDoc?.at(-1).getText() ?? '').replace(/^\/\*\*|\*\/$/g, '').replace(/^ *\* ?/gm, '');
  const [text, example] = lines.split('@example').map(part => part.trim());
  return { text, example };
}
