// Lays out the page from the data that the program put into it.

const report = JSON.parse(byId("data").textContent);
const summary = report.summary;
document.title = byId("title").textContent = report.title || "deal.EMI report";
byId("parameters").textContent = report.parameters;
if (report.isPartOfStudy) add(byId("study"), "a", "← Back to the study").href = "../report.html";
if (report.study) addStudy(report.study); else if (summary.conductivity_ms_per_cm) addHomogenised(); else addRun();
