// Shared by the simulations that run in the browser.

const sum = values => values.reduce((total, value) => total + value, 0);
const ascending = (a, b) => a - b;
