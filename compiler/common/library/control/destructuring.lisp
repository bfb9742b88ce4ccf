;;;; Lambda lists that take a list apart, and DEFMACRO, DEFINE-COMPILER-MACRO and DESTRUCTURING-BIND, which have them.
;;;;
;;;; Such a lambda list is called a pattern here. It becomes the bindings of one LET*. Each level of it first checks the
;;;; shape of its list with one call, and then takes the parts with no more tests.

;;; Shapes. A shape is the number of required elements, the number of optional ones, and what MORE may follow: nothing
;;; if that is NIL, anything if it is T, and otherwise keywords. Then it is (others-allowed . keywords).

;; The tail of the keyword arguments that starts with KEYWORD.
(defun keyword-tail (arguments keyword)
  (cond ((null arguments) nil)
        ((eq (car arguments) keyword) arguments)
        (t (keyword-tail (cddr arguments) keyword))))

(defun keywords-mismatch (arguments others-allowed keywords)
  (labels ((scan (tail unknown)
             (cond ((null tail)
                    (and unknown
                         (not others-allowed)
                         (not (second (keyword-tail arguments :allow-other-keys)))
                         "has an unknown keyword"))
                   ((or (atom tail) (atom (cdr tail))) "has a keyword with no value")
                   ((or (member-eq (car tail) keywords) (eq (car tail) :allow-other-keys)) (scan (cddr tail) unknown))
                   (t (scan (cddr tail) t)))))
    (scan arguments nil)))

;; NIL if LIST has the shape, or else words that say what is wrong with it.
(defun shape-mismatch (list required optional more)
  (cond ((atom list)
         (cond ((and list (not (and (eq required 0) (eq optional 0) (eq more t)))) "is not a proper list")
               ((%> required 0) "has too few elements")))
        ((%> required 0) (shape-mismatch (cdr list) (%subtract required 1) optional more))
        ((%> optional 0) (shape-mismatch (cdr list) 0 (%subtract optional 1) more))
        ((null more) "has too many elements")
        ((consp more) (keywords-mismatch list (car more) (cdr more)))))

;; Gives LIST, which must have the shape. CONTEXT is the name of a macro, or a pattern.
(defun list-of-shape (list required optional more context)
  (let ((mismatch (shape-mismatch list required optional more)))
    (when mismatch
      (malformed "~S ~A for ~S." list mismatch context))
    list))

(defun pattern-keyword-p (x)
  (member-eq x '(&optional &rest &body &key &allow-other-keys &aux &whole &environment)))

(defun keyword-of-pattern (parameter)
  (let ((name (if (consp parameter) (car parameter) parameter)))
    (if (consp name)
        (car name)
        (%keyword (%symbol-name name)))))

;; The forms for the three parts of a pattern's shape.
(defun pattern-shape (pattern)
  (let ((required 0) (optional 0) (more nil) (section nil))
    (tagbody
     next
       (when (consp pattern)
         (let ((item (car pattern)))
           (cond ((pattern-keyword-p item)
                  (setq section item)
                  (cond ((member-eq item '(&rest &body)) (setq more t))
                        ((eq item '&key) (setq more (%list nil)))
                        ((and (eq item '&allow-other-keys) (consp more)) (setq more '(t)))))
                 ((null section) (setq required (%add required 1)))
                 ((eq section '&optional) (setq optional (%add optional 1)))
                 ((eq section '&key) (%set-cdr more (cons (keyword-of-pattern item) (cdr more))))))
         (setq pattern (cdr pattern))
         (go next)))
    `(,required ,optional ',(if pattern t more))))

;;; Bindings. They are gathered in *PATTERN-BINDINGS*, last first. *PATTERN-CONTEXT* is for messages.

(defun bind-variable (variable form)
  (unless (and (symbolp variable) (not (pattern-keyword-p variable)))
    (malformed "~S cannot be a variable in the lambda list of ~S." variable *pattern-context*))
  (setq *pattern-bindings* (cons (%list variable form) *pattern-bindings*))
  variable)

;; A variable that holds the value of FORM.
(defun bind-part (form)
  (if (symbolp form)
      form
      (bind-variable (fresh-symbol "PART") form)))

(defun bind-target (target form)
  (if (listp target)
      (bind-pattern target form)
      (bind-variable target form)))

;; PARAMETER is (target [default [supplied]]). It is given the value of FORM if TEST is true.
(defun bind-defaulted (target parameter test form)
  (bind-target target `(if ,test ,form ,(second parameter)))
  (when (cddr parameter)
    (bind-variable (third parameter) `(if ,test t nil))))

;; Binds one parameter from the list in the variable LIST, and gives a form for what is left of that.
(defun bind-parameter (parameter section list)
  (let ((full (if (consp parameter) parameter (%list parameter))))
    (cond ((null section)
           (bind-target parameter `(%car ,list))
           `(%cdr ,list))
          ((eq section '&optional)
           (bind-defaulted (car full) full list `(%car ,list))
           `(%cdr ,list))
          ((eq section '&key)
           (let ((tail (bind-part `(keyword-tail ,list ',(keyword-of-pattern parameter)))))
             (bind-defaulted (if (consp (car full)) (second (car full)) (car full)) full tail `(%car (%cdr ,tail))))
           list)
          ((eq section '&aux)
           (bind-target (car full) (second full))
           list)
          (t (malformed "~S is out of place in the lambda list of ~S." parameter *pattern-context*)))))

(defun section-may-follow-p (next section)
  (member-eq section (cond ((eq next '&optional) '(nil))
                           ((member-eq next '(&rest &body)) '(nil &optional))
                           ((eq next '&key) '(nil &optional &rest))
                           ((eq next '&allow-other-keys) '(&key))
                           ((eq next '&aux) '(nil &optional &rest &key &allow-other-keys)))))

(defun bind-parameters (pattern section form)
  (cond ((null pattern))
        ((atom pattern) (bind-parameters `(&rest ,pattern) section form))
        ((not (pattern-keyword-p (car pattern)))
         (bind-parameters (cdr pattern) section (bind-parameter (car pattern) section (bind-part form))))
        ((not (section-may-follow-p (car pattern) section))
         (malformed "~S is out of place in the lambda list of ~S." (car pattern) *pattern-context*))
        ((not (member-eq (car pattern) '(&rest &body)))
         (bind-parameters (cdr pattern) (car pattern) form))
        ((atom (cdr pattern))
         (malformed "No variable follows ~S in the lambda list of ~S." (car pattern) *pattern-context*))
        (t (bind-target (second pattern) form)
           (bind-parameters (cddr pattern) '&rest form))))

(defun bind-pattern (pattern form)
  (when (form-of-p '&whole pattern)
    (setq form (bind-part form))
    (bind-target (second pattern) form)
    (setq pattern (cddr pattern)))
  (bind-parameters pattern nil (bind-part `(list-of-shape ,form ,@(pattern-shape pattern) ',*pattern-context*))))

;;; Macros.

;; Binds the &ENVIRONMENT parameter, wherever it stands, and gives the pattern without it.
(defun bind-environment (pattern environment)
  (cond ((atom pattern) pattern)
        ((eq (car pattern) '&environment)
         (bind-variable (second pattern) environment)
         (cddr pattern))
        (t (cons (car pattern) (bind-environment (cdr pattern) environment)))))

;; Binds the &WHOLE parameter, and gives the pattern without it.
(defun bind-whole-form (pattern form)
  (cond ((form-of-p '&whole pattern)
         (bind-target (second pattern) form)
         (cddr pattern))
        (t pattern)))

(defun expander-body (name body)
  (let ((parts (%all (parse-body body t))))
    `(let* ,(reverse *pattern-bindings*)
       ,@(%value-at parts 1)
       (block ,(function-block-name name) ,@(%value-at parts 0)))))

(defun body-documentation (body)
  (%value-at (%all (parse-body body t)) 2))

(defun %macro-lambda (name lambda-list body)
  (let ((form (fresh-symbol "FORM"))
        (environment (fresh-symbol "ENVIRONMENT"))
        (*pattern-bindings* '())
        (*pattern-context* name))
    (bind-pattern (bind-whole-form (bind-environment lambda-list environment) form) `(%cdr ,form))
    `(lambda (,form ,environment)
       (declare (ignorable ,environment))
       ,(expander-body name body))))

;; A form for the expander of a macro, or of anything else that has a macro's lambda list.
(defun expander-form (name lambda-list body)
  `#'(%named-lambda ,name ,@(cdr (%macro-lambda name lambda-list body))))

(defun install-macro (symbol expander name &optional body-position)
  (when (or body-position (%get name '%body-position))
    (%put name '%body-position body-position))
  (when (%function symbol)
    (%set-function symbol nil)
    (%put symbol '%inline nil))
  (%put symbol '%macro expander)
  name)

;; How many arguments come before &BODY, which the pretty printer indents by.
(defun body-position (lambda-list count)
  (cond ((not (%consp lambda-list)) nil)
        ((eq (car lambda-list) '&body) count)
        ((eq (car lambda-list) '&optional) (body-position (cdr lambda-list) count))
        ((or (eq (car lambda-list) '&whole) (eq (car lambda-list) '&environment))
         (body-position (cddr lambda-list) count))
        (t (body-position (cdr lambda-list) (%add count 1)))))

(early-defmacro defmacro (name lambda-list &rest body)
  (unless (symbolp name)
    (malformed "~S cannot be the name of a macro." name))
  (documented-definition `(install-macro ',(claim-function-name name) ,(expander-form name lambda-list body) ',name
                                         ,(body-position lambda-list 0))
                         name 'function (body-documentation body)))

(defun call-arguments (form)
  (if (and (eq (car form) 'funcall) (form-of-p 'function (second form)))
      (cddr form)
      (cdr form)))

;; A call that does not fit the lambda list is left alone. It may have keywords that are not constant, and if it is
;; wrong, the function says so when it is called.
(defun compiler-macro-form (name lambda-list body)
  (let* ((form (fresh-symbol "FORM"))
         (environment (fresh-symbol "ENVIRONMENT"))
         (arguments (fresh-symbol "ARGUMENTS"))
         (*pattern-bindings* '())
         (*pattern-context* name)
         (pattern (bind-whole-form (bind-environment lambda-list environment) form)))
    (bind-parameters pattern nil arguments)
    `#'(%named-lambda ,name (,form ,environment)
         (declare (ignorable ,environment))
         (let ((,arguments ,(if (eq name 'funcall) `(%cdr ,form) `(call-arguments ,form))))
           (if (shape-mismatch ,arguments ,@(pattern-shape pattern))
               ,form
               ,(expander-body name body))))))

(defmacro define-compiler-macro (name lambda-list &body body)
  (documented-definition `(progn (%put (%function-symbol ',name) '%compiler-macro
                                       ,(compiler-macro-form name lambda-list body))
                                 ',name)
                         name 'compiler-macro (body-documentation body)))

(defmacro destructuring-bind (lambda-list form &body body)
  (unless (listp lambda-list)
    (malformed "~S is not a lambda list." lambda-list))
  (let ((*pattern-bindings* '())
        (*pattern-context* lambda-list))
    (bind-pattern lambda-list (bind-variable (fresh-symbol "LIST") form))
    `(let* ,(reverse *pattern-bindings*) ,@body)))
