/**
 * Gives a function that names the group of a node: those that it leads to, and that lead back to it. All questions
 * together pass each edge once. It is Tarjan's algorithm, with a stack of its own since a chain of calls may be long.
 */
export function groupsOfCycles<T>(edgesOf: (node: T) => T[]): (node: T) => T {
  const groups = new Map<T, T>();
  const order = new Map<T, number>();
  const open: T[] = [];

  function enter(node: T): { node: T; rest: T[]; lowest: number } {
    open.push(node);
    order.set(node, order.size);
    return { node, rest: [...edgesOf(node)], lowest: order.get(node)! };
  }

  return start => {
    for (const path = order.has(start) ? [] : [enter(start)]; path.length;) {
      const top = path.at(-1)!;
      const next = top.rest.pop();
      if (next === undefined) {
        path.pop();
        if (top.lowest < order.get(top.node)!) path.at(-1)!.lowest = Math.min(path.at(-1)!.lowest, top.lowest);
        else for (const member of open.splice(open.lastIndexOf(top.node))) groups.set(member, top.node);
      } else if (!order.has(next)) path.push(enter(next));
      else if (!groups.has(next)) top.lowest = Math.min(top.lowest, order.get(next)!);
    }
    return groups.get(start)!;
  };
}
