// A part may have a thousand values, and an address has no room for the fields that were left empty.
document.querySelector("form.values")?.addEventListener("formdata", ({ formData }) => {
  for (const [name, text] of [...formData]) if (!text) formData.delete(name);
});
