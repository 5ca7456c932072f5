"""The names of the forms of isotherm. Flags and help read them here, without loading NumPy."""

#: The forms that are compared when the user asks for all. Adding one would change their results.
COMPARED_FORMS = ("linear", "freundlich", "langmuir", "sips", "temkin")
#: Every form. `_forms.FORMS` holds the definition of each.
FORM_NAMES = (*COMPARED_FORMS, "redlich_peterson", "toth")
