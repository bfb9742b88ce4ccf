;;;; Places: their expansions, SETF, and the macros that define them.
;;;;
;;;; The key %SETF of a function symbol holds the name that the short DEFSETF gave, or else a function of a place and an
;;;; environment that gives the five values of GET-SETF-EXPANSION.

;; Expands the macros of PLACE until it is a variable, or a call. The second value is what %SETF holds for it.
(defun resolve-place (place environment)
  (cond ((symbolp place)
         (let ((expansion (%symbol-macro place environment)))
           (if expansion
               (resolve-place (car expansion) environment)
               place)))
        ((not (and (consp place) (symbolp (car place))))
         (malformed "~S is not a place." place))
        (t (let ((method (and (not (%local-function-p (car place) environment))
                              (%get (%function-symbol (car place)) '%setf))))
             (if method
                 (values place method)
                 (let ((expander (%macro-function (car place) environment)))
                   (if expander
                       (resolve-place (funcall expander place environment) environment)
                       place)))))))

;; Gives temporaries, the forms that they are bound to, and what stands for each of FORMS. Constants stand for
;; themselves, so that compiler macros still see them.
(defun place-arguments (forms)
  (let ((temporaries '()) (bound '()) (arguments '()))
    (dolist (form forms)
      (unless (constantp form)
        (setq bound (cons form bound)
              form (fresh-symbol)
              temporaries (cons form temporaries)))
      (setq arguments (cons form arguments)))
    (values (nreverse temporaries) (nreverse bound) (nreverse arguments))))

(defun setf-call-form (name value arguments)
  `(funcall #'(setf ,name) ,value ,@arguments))

(defun get-setf-expansion (place &optional environment)
  (multiple-value-bind (place method) (resolve-place place environment)
    (if (functionp method)
        (funcall method place environment)
        (with-gensyms (new)
          (if (symbolp place)
              (values '() '() (list new) `(setq ,place ,new) place)
              (multiple-value-bind (temporaries forms arguments) (place-arguments (cdr place))
                (values temporaries forms (list new)
                        (if method
                            `(,method ,@arguments ,new)
                            (setf-call-form (car place) new arguments))
                        `(,(car place) ,@arguments))))))))

;; Runs WRITER with the variables STORES bound to the values of FORM.
(defun store-form (stores form writer)
  (if (and stores (null (cdr stores)))
      `(let ((,(car stores) ,form)) ,writer)
      `(multiple-value-bind ,stores ,form ,writer)))

(defun form-with-bindings (bindings form)
  (if bindings
      `(let* ,bindings ,form)
      form))

(defun assignment-form (place value environment)
  (multiple-value-bind (place method) (resolve-place place environment)
    (cond ((symbolp place) `(setq ,place ,value))
          ((and method (symbolp method)) `(,method ,@(cdr place) ,value))
          ;; The new value goes first to a SETF function, which cannot be seen if no form has an effect.
          ((and (not method) (plain-forms-p (cons value (cdr place)) environment))
           (setf-call-form (car place) value (cdr place)))
          (t (multiple-value-bind (temporaries forms stores writer) (get-setf-expansion place environment)
               (form-with-bindings (paired-bindings temporaries forms) (store-form stores value writer)))))))

;; The list of (place value) that the arguments of OPERATOR make.
(defun assignment-pairs (operator arguments)
  (cond ((null arguments) '())
        ((null (cdr arguments)) (malformed "~S has no value for ~S." operator (car arguments)))
        (t (cons (list (first arguments) (second arguments)) (assignment-pairs operator (cddr arguments))))))

(defmacro setf (&rest arguments &environment environment)
  (if (and (cdr arguments) (null (cddr arguments)))
      (assignment-form (first arguments) (second arguments) environment)
      (progn-form (map-list (lambda (pair) `(setf ,@pair)) (assignment-pairs 'setf arguments)))))

;;; Definers.

(defun install-setf-method (name method)
  (%put (%function-symbol name) '%setf method)
  name)

(defmacro define-setf-expander (name lambda-list &body body)
  (documented-definition `(install-setf-method ',name ,(expander-form name lambda-list body))
                         name 'setf (body-documentation body)))

;; The method of a long DEFSETF. MAKE-WRITER takes the store variables, and gives a macro's expander for the place.
(defun long-setf-method (store-names make-writer)
  (lambda (place environment)
    (multiple-value-bind (temporaries forms arguments) (place-arguments (cdr place))
      (let ((stores (fresh-symbols store-names))
            (reader (cons (car place) arguments)))
        (values temporaries forms stores (funcall (apply make-writer stores) reader environment) reader)))))

(defmacro defsetf (name updater-or-lambda-list &rest more)
  (if (listp updater-or-lambda-list)
      (destructuring-bind (stores &body body) more
        (documented-definition
         `(install-setf-method ',name (long-setf-method ',stores
                                                        (lambda ,stores
                                                          ,(expander-form name updater-or-lambda-list body))))
         name 'setf (body-documentation body)))
      (destructuring-bind (&optional documentation) more
        (documented-definition `(install-setf-method ',name ',updater-or-lambda-list) name 'setf documentation))))

;;; Places that are made of other places.

(define-setf-expander values (&rest places &environment environment)
  (let ((bindings '()) (firsts '()) (writers '()) (readers '()))
    (dolist (place places)
      (multiple-value-bind (temporaries forms stores writer reader) (get-setf-expansion place environment)
        ;; Each place takes one value. If it has more store variables, they are NIL.
        (setq bindings `(,@bindings ,@(paired-bindings temporaries forms) ,@(paired-bindings (cdr stores) '()))
              firsts (cons (if stores (car stores) (fresh-symbol)) firsts)
              writers (cons writer writers)
              readers (cons reader readers))))
    (values (map-list #'first bindings) (map-list #'second bindings) (nreverse firsts)
            `(values ,@(nreverse writers)) `(values ,@(nreverse readers)))))

(define-setf-expander the (type place &environment environment)
  (multiple-value-bind (temporaries forms stores writer reader) (get-setf-expansion place environment)
    (values temporaries forms stores
            (store-form stores `(the ,type (values ,@stores)) writer)
            `(the ,type ,reader))))

(define-setf-expander apply (function &rest arguments)
  (unless (and (marked-p 'function function) (symbolp (second function)))
    (malformed "SETF of APPLY needs a function of the form #'name, and not ~S." function))
  (multiple-value-bind (temporaries forms arguments) (place-arguments arguments)
    (with-gensyms (new)
      (values temporaries forms (list new)
              `(apply #'(setf ,(second function)) ,new ,@arguments)
              `(apply ,function ,@arguments)))))
