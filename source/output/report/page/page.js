// Lays out the page from the data that the program put into it.

const report = JSON.parse(byId("data").textContent);
const summary = report.summary;
document.title = byId("title").textContent = report.title || "deal.EMI report";
byId("parameters").textContent = report.parameters;
if (report.study) addStudy(report.study); else addRun();
