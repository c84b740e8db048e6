const WIDTH = 760;
const BAR_START = 170;
const BAR_SPACE = 490;
const ROW = 17;

/** Draws one group of bars for each job. A bar past 8 times the smallest is cut short. */
export function drawChart(results, units, title) {
  const parts = [`<text x="16" y="26" font-size="14" font-weight="600">${title}</text>`];
  let y = 48;
  for (const [job, figures] of Object.entries(results)) {
    const values = Object.values(figures);
    const longest = Math.min(Math.max(...values), 8 * Math.min(...values));
    parts.push(`<text x="16" y="${y + 11}" font-weight="600">${job}</text>`);
    for (const [peer, value] of Object.entries(figures)) {
      const width = Math.round((Math.min(value, longest) / longest) * BAR_SPACE);
      const color = { cpromise: '#2563eb', native: '#475569' }[peer] ?? '#b6c2d2';
      const label = `${value > longest ? '▸ ' : ''}${value.toFixed(value < 100 ? 1 : 0)} ${units[job]}`;
      parts.push(
        `<text x="${BAR_START - 8}" y="${y + 11}" text-anchor="end">${peer}</text>`,
        `<rect x="${BAR_START}" y="${y}" width="${width}" height="${ROW - 4}" rx="2" fill="${color}"/>`,
        `<text x="${BAR_START + width + 6}" y="${y + 11}">${label}</text>`,
      );
      y += ROW;
    }
    y += 14;
  }
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${y}" width="${WIDTH}" font-family="sans-serif" font-size="12" fill="#0f172a">`,
    `<rect width="${WIDTH}" height="${y}" fill="#fff"/>`,
    ...parts,
    '</svg>\n',
  ].join('\n');
}
