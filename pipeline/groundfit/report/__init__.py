"""Results for people: text, figures and pages."""
