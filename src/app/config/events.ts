export const eventKeys = {};
