[(line_comment) (block_comment) (shebang)] @comment

[(source_file) (block) (class_body) (enum_class_body) (function_body) (lambda_literal)] @block
[(when_entry) (catch_block) (finally_block)] @statement
(if_expression "else" @statement @arm)
(if_expression "else" @transparent . (if_expression) @statement)
[(catch_block) (finally_block)] @arm
(when_expression ["{" "}"] @punctuation)

(when_entry) @alternative
["&&" "||" "?:" "if"] @lazy
"?." @shortcut

[
  (package_header) (import) (file_annotation) (class_declaration) (object_declaration) (companion_object) (type_alias)
  (function_declaration) (lambda_parameters) (annotation)
] @signature

(function_declaration name: (_) @name (function_body) @body) @function
(secondary_constructor "constructor" @name (block) @body) @function
(anonymous_initializer "init" @name (block) @body) @function
(getter (function_body) @body) @function
(setter (function_body) @body) @function
(property_declaration (variable_declaration (identifier) @name) [(getter) (setter) (lambda_literal)] @function)
(anonymous_function (function_body) @body) @function
(lambda_literal) @function
(lambda_literal (_) @body)

(call_expression . (identifier) @_called (value_arguments) @table (#match? @_called "(?i)(list|set|map|array)Of$"))
[(string_content) (escape_sequence) (character_literal)] @text

(call_expression (value_arguments) @messages) @callee
(call_expression . (identifier) @_called (value_arguments) @messages (#match? @_called "^error$|^[A-Z].*(Error|Exception)$"))
(throw_expression (call_expression (value_arguments) @messages))

(identifier) @identifier
(navigation_expression (_) (identifier) @member)
(value_argument . (identifier) @label "=")
(parameter . (identifier) @local)
(variable_declaration (identifier) @local)
(catch_block (identifier) @local)
(function_declaration name: (_) @item)
(class_declaration name: (_) @item)
(object_declaration name: (_) @item)
(class_parameter (identifier) @property ":")
(class_body (function_declaration name: (_) @property))
(class_body (property_declaration (variable_declaration (identifier) @property)))
(function_declaration (modifiers) @_marks name: (_) @redeclared (#match? @_marks "override"))
