/** All panels but the rows, also those inside collapsed ones. */
export const panelsOf = (dashboard): any[] =>
  dashboard.panels.flatMap((panel) => (panel.type === 'row' ? panel.panels : [panel]));

export const panelNamed = (dashboard, title: string) => panelsOf(dashboard).find((panel) => panel.title === title);

export const variableNames = (dashboard): string[] => dashboard.templating.list.map(({ name }) => name);
