//! Terminal tables, SVG figures and HTML pages.
