//! Tree patterns: containment, minimisation, intersections and c-independence.
