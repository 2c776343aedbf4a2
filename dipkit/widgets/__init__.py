"""The anywidget classes. Their JavaScript and CSS are in static/."""
