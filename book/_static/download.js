// Without this attribute, which the theme cannot set, some browsers show a notebook as text.
document.querySelector(".btn-notebook")?.setAttribute("download", "");
