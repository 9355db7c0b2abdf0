[(comment) (uninterpreted)] @comment
"end" @punctuation

[(program) (body_statement) (block_body) (then) (else) (do) (begin) (ensure)] @block
[(begin) (elsif) (else) (when) (in_clause) (rescue) (ensure)] @statement
[(elsif) (else) (rescue) (ensure)] @arm
(if condition: (false) consequence: (_) @disabled)
(block ["{" "}"] @punctuation)
(heredoc_beginning) @heredoc.start
(heredoc_body) @heredoc.body

[(when) (in_clause)] @alternative
[(if) (unless) (elsif) (conditional) (while) (until) (if_modifier) (unless_modifier) (while_modifier) (until_modifier)] @choice
(_ condition: (_) @condition)
[(if_modifier) (unless_modifier) (while_modifier) (until_modifier) "&&" "||" "&&=" "||=" "?" "and" "or" "rescue"] @lazy
"&." @shortcut
((if condition: (binary) @_test) @script (#match? @_test "__FILE__"))

[(class) (module) (singleton_class) (method) (singleton_method)] @signature
((call . method: (identifier) @_called) @signature (#any-of? @_called "require" "require_relative"))
((call . method: (identifier) @_called arguments: (argument_list . (constant) @_error)) @inert
  (#eq? @_called "raise") (#eq? @_error "NotImplementedError"))

(method name: (_) @name body: (_) @body) @function
(singleton_method name: (_) @name body: (_) @body) @function
(lambda body: [(block body: (_) @body) (do_block body: (_) @body)]) @function

[(array) (hash)] @value
[(string_content) (heredoc_content)] @text
; Only escaped quotes are text. Other escapes, such as `\n`, mean something else in single quotes.
((escape_sequence) @text (#any-of? @text "\\\"" "\\'"))
(string "\"" @quote)

(call arguments: (_) @messages) @callee
(call . method: (identifier) @_called arguments: (_) @messages (#any-of? @_called "raise" "fail" "warn" "abort"))
(call receiver: (_) @_made method: (_) @_called arguments: (_) @messages (#match? @_made "Error$") (#eq? @_called "new"))

[(identifier) (constant) (instance_variable)] @identifier
(instance_variable) @member
(call receiver: (_) method: (_) @member)
(scope_resolution name: (_) @member)
(method_parameters (identifier) @local)
(block_parameters (identifier) @local)
(lambda_parameters (identifier) @local)
(optional_parameter name: (_) @local)
(splat_parameter name: (_) @local)
(block_parameter name: (_) @local)
(exception_variable (identifier) @local)
(left_assignment_list (identifier) @local)
(assignment left: [(identifier) @local (constant) @item (instance_variable) @field])
(class name: (constant) @item)
(module name: (constant) @item)
(method name: (identifier) @property)
(singleton_method name: (identifier) @property)
