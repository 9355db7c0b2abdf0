[(try_statement) (catch_clause) (finally_clause) (throw_statement) (synchronized_statement)] @statement
(catch_clause) @handler

[(module_import) (class_interface) (class_implementation) (protocol_declaration) (implementation_definition)] @signature
"@end" @punctuation

(method_definition (compound_statement) @body) @function
(method_definition (identifier) @name @field) @function
(method_definition (identifier) @selector . (method_parameter))
(method_definition (method_parameter ":" @selector))
(block_literal (compound_statement) @body) @function

(message_expression method: (_) @member)
(method_parameter (identifier) @local)
