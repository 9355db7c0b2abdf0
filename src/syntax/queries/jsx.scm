(jsx_text) @prose
(jsx_attribute . (property_identifier) @label)
