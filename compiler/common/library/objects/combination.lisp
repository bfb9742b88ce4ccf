;;; Effective methods, and DEFINE-METHOD-COMBINATION. The standard's kinds of combination are put together from
;;; closures. One that a program defines gives a form, which is evaluated.

;; The combiner is a function of the generic's record, its applicable methods and the options. It gives a function.
(defstruct (combination (:built-in t) (:copier nil) (:constructor new-combination (name combiner options)))
  name combiner options)

(defun find-combination (name options)
  (new-combination name
                   (cond ((%get name '%method-combiner))
                         ((eq name 'standard) #'combine-standard)
                         ((member name '(+ and append list max min nconc or progn))
                          (operator-combiner name name (not (eq name 'list))))
                         (t (error "There is no method combination named ~S." name)))
                   options))

(defun standard-combination-p (generic)
  (null (generic-combination generic)))

(defun effective-method (generic methods)
  (let ((combination (generic-combination generic)))
    (with-keyword-check generic methods
      (if combination
          (funcall (combination-combiner combination) generic methods (combination-options combination))
          (combine-standard generic methods '())))))

;; A closure of that arity, or of any if it is NIL. In the body, (PASS-TO function) calls with the same arguments.
(defmacro passing-lambda (arity &body body)
  (flet ((variant (lambda-list operator arguments)
           `(lambda ,lambda-list
              (macrolet ((pass-to (function) (list* ',operator function ',arguments)))
                ,@body))))
    `(case ,arity
       ,@(loop for parameters in '((a) (a b) (a b c) (a b c d))
               collect `(,(length parameters) ,(variant parameters 'funcall parameters)))
       (t ,(variant '(&rest arguments) '%apply '(arguments))))))

;;; Keywords

;; The keywords that the methods accept, or T for any.
(defun accepted-keywords (signatures)
  (if (some #'signature-other-keys-p signatures)
      t
      (loop for signature in signatures append (signature-keywords signature))))

(defun method-signature (method)
  (lambda-list-signature (method-lambda-list method)))

;; The first key of a property list that is not accepted, in a list.
(defun unaccepted-keyword (arguments accepted)
  (check-initarg-list arguments)
  (and (listp accepted)
       (loop for key in arguments by #'cddr
             unless (or (member key accepted :test #'eq) (eq key :allow-other-keys))
               return (and (not (getf arguments :allow-other-keys)) (list key)))))

(defun check-initarg-list (arguments)
  (loop for tail on arguments by #'cddr
        do (cond ((null (rest tail)) (malformed "There is an odd number of keyword arguments in ~S." arguments))
                 ((not (symbolp (first tail))) (malformed "The keyword argument ~S is not a symbol." (first tail))))))

;; Each method lets any keyword pass, because a call may use those of all the methods that apply.
(defun with-keyword-check (generic methods function)
  (let* ((signatures (cons (generic-signature generic) (mapcar #'method-signature methods)))
         (accepted (accepted-keywords signatures))
         (positional (signature-positional (generic-signature generic))))
    (if (and (listp accepted) (some #'signature-key-p signatures))
        (lambda (&rest arguments)
          (let* ((keys (nthcdr positional arguments))
                 (unknown (and keys (unaccepted-keyword keys accepted))))
            (when unknown
              (malformed "Unknown &KEY argument: ~S" (first unknown))))
          (%apply function arguments))
        function)))

;;; The standard combination

(defun lone-method-function (method)
  (funcall (method-maker method) method))

;; The function of the first method, whose next methods are the others and then the function LAST, if there is one.
(defun chain-methods (methods last)
  (if methods
      (funcall (method-maker (first methods)) (or (chain-methods (rest methods) last) (first methods)))
      last))

(defun methods-qualified (qualifiers methods)
  (loop for method in methods
        when (equal (method-qualifier-list method) qualifiers) collect method))

(defun check-qualifiers (methods allowed)
  (dolist (method methods)
    (unless (member (method-qualifier-list method) allowed :test #'equal)
      (invalid-method-error method "Its qualifiers do not fit the method combination."))))

(defun no-primary-method (generic)
  (lambda (&rest arguments)
    (error "There is no primary method for the generic function~%  ~S~%when called with arguments~%  ~S."
           (generic-closure generic) arguments)))

(defun surround-primary (arity befores primary afters)
  (cond (afters (passing-lambda arity
                  (dolist (before befores) (pass-to before))
                  (multiple-value-prog1 (pass-to primary)
                    (dolist (after afters) (pass-to after)))))
        (befores (passing-lambda arity
                   (dolist (before befores) (pass-to before))
                   (pass-to primary)))
        (t primary)))

(defun auxiliary-functions (qualifier methods)
  (mapcar #'lone-method-function (methods-qualified (list qualifier) methods)))

(defun combine-standard (generic methods options)
  (when options
    (method-combination-error "The standard method combination takes no options."))
  (check-qualifiers methods '(() (:before) (:after) (:around)))
  (let ((primary (chain-methods (methods-qualified '() methods) nil)))
    (if primary
        (chain-methods (methods-qualified '(:around) methods)
                       (surround-primary (generic-arity generic) (auxiliary-functions :before methods)
                                         primary (nreverse (auxiliary-functions :after methods))))
        (no-primary-method generic))))

;;; Combination by an operator

(defun combine-by-operator (operator arity functions)
  (case operator
    ((progn and or)
     (let ((leading (butlast functions))
           (final (first (last functions))))
       (passing-lambda arity
         (dolist (function leading (pass-to final))
           (let ((value (pass-to function)))
             (when (if value (eq operator 'or) (eq operator 'and))
               (return value)))))))
    (t (if (or (macro-function operator) (special-operator-p operator))
           (eval `(lambda (&rest arguments)
                    (,operator ,@(loop for function in functions collect `(%apply ',function arguments)))))
           (passing-lambda arity
             (apply operator (loop for function in functions collect (pass-to function))))))))

(defun operator-combiner (name operator identity-with-one-argument)
  (lambda (generic methods options)
    (destructuring-bind (&optional (order :most-specific-first)) options
      (check-qualifiers methods `((,name) (:around)))
      (let ((functions (in-method-order order (auxiliary-functions name methods))))
        (if functions
            (chain-methods (methods-qualified '(:around) methods)
                           (if (and identity-with-one-argument (null (rest functions)))
                               (first functions)
                               (combine-by-operator operator (generic-arity generic) functions)))
            (no-primary-method generic))))))

(defun in-method-order (order list)
  (case order
    (:most-specific-first list)
    (:most-specific-last (reverse list))
    (t (method-combination-error "~S is not an order of methods." order))))

;;; The long form

(defun invalid-method-error (method control &rest arguments)
  (error "The method ~S is invalid. ~?" method control arguments))

(defun method-combination-error (control &rest arguments)
  (error "The methods cannot be combined. ~?" control arguments))

(defun qualifiers-match-p (qualifiers pattern)
  (cond ((eq pattern '*) t)
        ((atom pattern) (null qualifiers))
        (t (and qualifiers
                (or (eq (first pattern) '*) (equal (first pattern) (first qualifiers)))
                (qualifiers-match-p (rest qualifiers) (rest pattern))))))

;; A list of methods for each selector, which is a list of patterns or of the name of a predicate.
(defun group-methods (methods selectors)
  (let ((groups (make-list (length selectors))))
    (dolist (method methods (mapcar #'reverse groups))
      (flet ((selects-p (pattern)
               (if (or (listp pattern) (eq pattern '*))
                   (qualifiers-match-p (method-qualifier-list method) pattern)
                   (funcall pattern (method-qualifier-list method)))))
        (push method (nth (or (position-if (lambda (selector) (some #'selects-p selector)) selectors)
                              (invalid-method-error method "It belongs to no group of the method combination."))
                          groups))))))

(defun finish-method-group (name methods order required)
  (when (and required (null methods))
    (method-combination-error "The group ~S needs a method." name))
  (in-method-order order methods))

;; The function for an effective method's form. Within it, CALL-METHOD passes on the variable CALL-ARGUMENTS.
(defun effective-form-function (form)
  (eval `(lambda (&rest call-arguments) ,form)))

(defun called-method (designator)
  (cond ((method-p designator) designator)
        ((and (consp designator) (eq (first designator) 'make-method))
         (new-method '() '() '() (constantly (effective-form-function (second designator))) nil))
        (t (malformed "CALL-METHOD needs a method, and was given ~S." designator))))

(defmacro call-method (method &optional next-methods)
  `(%apply ',(chain-methods (mapcar #'called-method (cons method next-methods)) nil) call-arguments))

(defmacro make-method (form)
  (malformed "(MAKE-METHOD ~S) is not within CALL-METHOD." form))

;; The arguments of a call, made to fit the :ARGUMENTS lambda list, which may have fewer or more of each kind.
(defun fit-arguments (arguments from to)
  (flet ((section (start end count)
           (loop for argument in (nthcdr start arguments) repeat (min count (- end start)) collect argument)))
    (let ((required (section 0 (signature-required from) (signature-required to)))
          (optional (section (signature-required from) (signature-positional from) (signature-optional to))))
      (append required (make-list (- (signature-required to) (length required)))
              optional (and (signature-open-p to) (nthcdr (signature-positional from) arguments))))))

(defun lambda-list-variables (lambda-list)
  (loop for parameter in lambda-list
        unless (member parameter lambda-list-keywords)
          append (cond ((atom parameter) (list parameter))
                       (t (cons (if (consp (first parameter)) (second (first parameter)) (first parameter))
                                (cddr parameter))))))

;; The form that gives the value of one variable of the :ARGUMENTS option.
(defun combination-argument-form (variable lambda-list generic)
  (let ((parameters (if (eq (first lambda-list) '&whole) (cddr lambda-list) lambda-list)))
    (if (and (eq (first lambda-list) '&whole) (eq (second lambda-list) variable))
        'call-arguments
        `(%apply (lambda ,(allowing-other-keys parameters) ,variable)
                 (fit-arguments call-arguments ',(generic-signature generic) ',(lambda-list-signature parameters))))))

(defun long-combiner-code (lambda-list groups body)
  (let ((arguments '())
        (function-variable (gensym)))
    (loop while (and (consp (first body)) (member (first (first body)) '(:arguments :generic-function)))
          do (let ((option (pop body)))
               (if (eq (first option) :arguments)
                   (setq arguments (rest option))
                   (setq function-variable (second option)))))
    (multiple-value-bind (forms declarations documentation) (parse-body body t)
      (flet ((options (group) (member-if #'keywordp (rest group))))
        (values
         `(lambda (generic methods options)
            (destructuring-bind ,lambda-list options
              (let* ((groups (group-methods methods ',(loop for group in groups
                                                            collect (ldiff (rest group) (options group)))))
                     (,function-variable (generic-closure generic))
                     ,@(loop for variable in (lambda-list-variables arguments)
                             collect `(,variable (combination-argument-form ',variable ',arguments generic)))
                     ,@(loop for group in groups
                             collect `(,(first group)
                                       (finish-method-group ',(first group) (pop groups)
                                                            ,(getf (options group) :order :most-specific-first)
                                                            ,(getf (options group) :required)))))
                ,@declarations
                (effective-form-function (progn ,@forms)))))
         documentation)))))

(defmacro define-method-combination (name &rest definition)
  (multiple-value-bind (combiner documentation)
      (if (and definition (listp (first definition)))
          (long-combiner-code (first definition) (second definition) (cddr definition))
          (destructuring-bind (&key (operator name) identity-with-one-argument documentation) definition
            (values `(operator-combiner ',name ',operator ',identity-with-one-argument) documentation)))
    `(progn (%put ',name '%method-combiner ,combiner)
            ,@(and documentation `((note-documentation ',name 'method-combination ,documentation)))
            ',name)))
