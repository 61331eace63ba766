// Proposes the browser's own time zone.
const choice = document.querySelector("select[name=time_zone]");
const own = Intl.DateTimeFormat().resolvedOptions().timeZone;
if (choice instanceof HTMLSelectElement && [...choice.options].some((each) => each.value === own)) choice.value = own;
