;;;; Calls of C's functions, its variables, and its calls back.

(export-from-library "CFFI" '(foreign-funcall foreign-funcall-pointer foreign-funcall-varargs defcfun defcvar
                              get-var-pointer defcallback callback get-callback))

(defun passed-c-type (name)
  (let ((type (find-c-type name)))
    (if (c-type-scalar type) type (error "~S cannot be passed to or from C by value: pass a pointer to it" name))))

;; DESCRIPTION has a type and a form for each argument, and then any type of the result.
(defun foreign-call-form (address description)
  (let ((result (passed-c-type (if (oddp (length description)) (first (last description)) :void))))
    (labels ((encoding (description numbers)
               (if (rest description)
                   (with-gensyms (number)
                     (encoding-form number (passed-c-type (first description)) (second description)
                                    (encoding (cddr description) (cons number numbers))))
                   (let ((call `(%foreign-call ,address ,(c-type-scalar result) 'serve-callback ,@(reverse numbers))))
                     (if (c-type-decoder result) `(decode-from-c ,call ',result) call)))))
      (encoding description '()))))

;; Runs BODY with NUMBER bound to what C is to get for the value of FORM. A copy of a string lasts until BODY has its
;; result, which may point into that.
(defun encoding-form (number type form body)
  (cond ((c-type-allocates type)
         (with-gensyms (is-new)
           `(multiple-value-bind (,number ,is-new) (encode-for-c ,form ',type)
              (unwind-protect ,body
                (when ,is-new
                  (%foreign-free ,number))))))
        ((c-type-encoder type) `(let ((,number (encode-for-c ,form ',type))) ,body))
        (t `(let ((,number (the ,(c-type-range type) ,form))) ,body))))

(defmacro foreign-funcall (name-and-options &rest description)
  (foreign-call-form (foreign-address-form (first (ensure-list name-and-options))) description))

(defmacro foreign-funcall-pointer (pointer options &rest description)
  (declare (ignore options))
  (once-only (pointer)
    (foreign-call-form `(pointer-address ,pointer) description)))

;; C makes a double of each float in the variable part.
(defmacro foreign-funcall-varargs (name-and-options fixed &rest description)
  `(foreign-funcall ,name-and-options ,@fixed
                    ,@(loop for (type . rest) on description by #'cddr
                            if (and rest (eq (c-type-range (find-c-type type)) 'single-float))
                              append `(:double (float (the single-float ,(first rest)) 1d0))
                            else append (if rest (list type (first rest)) (list type)))))

;;; Definitions

;; The LISP name, the C name and the options. Either name may be left out, and is then made from the other.
(defun foreign-definition-names (specification earmuffs)
  (let* ((options (member-if #'keywordp (ensure-list specification)))
         (names (ldiff (ensure-list specification) options))
         (symbol (find-if #'symbolp names))
         (string (find-if #'stringp names)))
    (unless (or symbol string)
      (malformed "~S is not the name of something of C's." specification))
    (values (or symbol (intern (strcat earmuffs (string-upcase (substitute #\- #\_ string)) earmuffs)))
            (or string (string-trim earmuffs (string-downcase (substitute #\_ #\- (symbol-name symbol)))))
            options)))

;; With &REST at the end it defines a macro, which takes a type before each further argument.
(defmacro defcfun (name-and-options result &body parameters)
  (multiple-value-bind (symbol name) (foreign-definition-names name-and-options "")
    (let* ((fixed (remove-if-not #'consp parameters))
           (variables (mapcar #'first fixed)))
      (if (member '&rest parameters)
          (with-gensyms (rest)
            `(defmacro ,symbol (,@variables &rest ,rest)
               (list* 'foreign-funcall-varargs ,name
                      (list ,@(loop for (variable type) in fixed collect `',type collect variable))
                      (append ,rest '(,result)))))
          `(defun ,symbol ,variables
             ,@(remove-if-not #'stringp parameters)
             (foreign-funcall ,name ,@(loop for (variable type) in fixed collect type collect variable) ,result))))))

(defmacro defcvar (name-and-options type &optional documentation)
  (declare (ignore documentation))
  (multiple-value-bind (symbol name options) (foreign-definition-names name-and-options "*")
    (let ((place `(mem-ref (get-var-pointer ',symbol) ',type)))
      `(progn (%put ',symbol '%foreign-address (lambda () ,(foreign-address-form name)))
              (define-symbol-macro ,symbol ,(if (getf options :read-only) `(identity ,place) place))))))

(defun get-var-pointer (symbol)
  (make-pointer (funcall (or (%get symbol '%foreign-address) (error "DEFCVAR has not defined ~S" symbol)))))

;;; Callbacks
;;;
;;; The core has a stock of C functions. Each puts its registers in a *frame* and calls SERVE-CALLBACK.

(defconstant +frame-words+ 6)
(defconstant +frame-floats+ 8)

(defvar *callbacks* '())                ; Lists of a name, a function, and the types of the result and the parameters.
(defvar *callbacks-in-use* '())         ; The names of those that C has been given, by their numbers.

(defmacro defcallback (name-and-options result parameters &body body)
  (let ((name (first (ensure-list name-and-options))))
    (multiple-value-bind (forms declarations) (parse-body body t)
      `(define-callback ',name (lambda ,(mapcar #'first parameters) ,@declarations (block ,name ,@forms))
                        ',result ',(mapcar #'second parameters)))))

(defun define-callback (name function result parameters)
  (let* ((types (mapcar #'passed-c-type parameters))
         (floats (count-if #'floatp types :key #'c-type-scalar)))
    (when (or (> floats +frame-floats+) (> (- (length types) floats) +frame-words+))
      (error "a callback may take ~D integers or pointers and ~D floats, but ~S takes more"
             +frame-words+ +frame-floats+ name))
    (push (list* name function (passed-c-type result) types) *callbacks*)
    name))

(defun get-callback (name)
  (let ((result (third (or (assoc name *callbacks*) (error "DEFCALLBACK has not defined ~S" name)))))
    (unless (member name *callbacks-in-use*)
      (appendf *callbacks-in-use* (list name)))
    (make-pointer (or (%callback-address (position name *callbacks-in-use*) (c-type-scalar result))
                      (error "there is no room for the callback ~S: too many are in use" name)))))

(defmacro callback (name)
  `(get-callback ',name))

(defun serve-callback (number frame)
  (destructuring-bind (function result &rest types) (rest (assoc (nth number *callbacks-in-use*) *callbacks*))
    (let ((value (apply function (loop with word = -1 and float = (1- +frame-words+)
                                       for type in types
                                       for index = (if (floatp (c-type-scalar type)) (incf float) (incf word))
                                       collect (mem-ref (make-pointer frame) type (* 8 index))))))
      (when (c-type-range result)
        (%foreign-write frame (* 8 (+ +frame-words+ +frame-floats+))
                        (if (floatp (c-type-scalar result)) (c-type-scalar result) 8)
                        (encode-for-c value result))))))
