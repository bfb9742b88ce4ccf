;;;; The functions that a caller passes, such as :TEST and :KEY, and the settling of those when a call is compiled.
;;;;
;;;; A function such as FIND has a *worker*, which takes one function and does nothing with it but call it. A call is
;;;; rewritten to give the worker a LAMBDA:
;;;;
;;;;   (find x list :key #'car)   becomes   (find-where (lambda (element) (eql x (car element))) list)
;;;;
;;;; The compiler copies the worker for that LAMBDA, so the result is an open loop, though the expansion is small.

;;; When the call is run

(defun designated-test (test &optional test-not)
  (cond ((and test test-not) (malformed "Both :TEST and :TEST-NOT were given."))
        (test (%callable test))
        (test-not (let ((test-not (%callable test-not)))
                    (lambda (x y) (not (funcall test-not x y)))))
        (t #'eql)))

(defun designated-key (key)
  (if key (%callable key) #'identity))

(definline optional-key (key)
  (and key (%callable key)))

;; The variable KEY holds a function or NIL.
(defmacro keyed (element)
  `(if key (funcall key ,element) ,element))

;; A *match* is a function that says whether an element is one of those that a call asks for.
(defun item-match (item test test-not key)
  (let ((test (designated-test test test-not))
        (key (optional-key key)))
    (if (or key (not (eq test #'eql)))
        (lambda (element) (funcall test item (keyed element)))
        (lambda (element) (eql item element)))))

(defun predicate-match (predicate key negated)
  (let ((predicate (%callable predicate))
        (key (optional-key key)))
    (lambda (element) (if (funcall predicate (keyed element)) (not negated) negated))))

;; EQUAL, for a search. Most strings that differ do so in their length or at one of their ends.
(defun item-equal-p (item object)
  (and (not (and (%kindp item 1) (%kindp object 1) (strings-plainly-differ-p item object)))
       (equal item object)))

(defun strings-plainly-differ-p (string other)
  (let ((last (1- (%length string))))
    (not (and (eq (1- (%length other)) last)
              (or (< last 0) (and (eq (%ref string last) (%ref other last)) (eq (%ref string 0) (%ref other 0))))))))

;;; When the call is compiled

;; The lambda expression or the name that FORM gives the function of, if that is plain to see.
(defun visible-function (form environment)
  (let* ((is-quoted (marked-p 'quote form))
         (operand (and (or is-quoted (marked-p 'function form)) (second form))))
    (cond ((form-of-p 'lambda form) form)
          ((consp operand) (and (not is-quoted) (form-of-p 'lambda operand) operand))
          ((not (symbolp operand)) nil)
          ((and is-quoted (or (%local-function-p operand environment) (special-operator-p operand))) nil)
          ((not (%macro-function operand environment)) operand))))

;; The function that turns the argument for this parameter or keyword into a function, if it designates one.
(defun designator-converter (parameter)
  (case parameter
    ((function predicate) '%callable)
    (:test 'designated-test)
    (:key 'designated-key)))

;; Whether OPTIONS are some of KEYWORDS, each once and with its value.
(defun settled-options-p (options keywords)
  (or (null options)
      (and (member-eq (first options) keywords)
           (cdr options)
           (null (get-properties (cddr options) (list (first options))))
           (settled-options-p (cddr options) keywords))))

;; Gives BUILDER a form for each argument that it may put anywhere: a constant, a variable, or #'name or #'(LAMBDA ...).
(defun settled-call (builder parameters arguments environment)
  (let ((bindings '()))
    (labels ((settle (argument parameter)
               (let* ((converter (designator-converter parameter))
                      (visible (and converter (visible-function argument environment))))
                 (cond (visible `(function ,visible))
                       (converter (bind (list converter argument)))
                       ((constantp argument environment) argument)
                       (t (bind argument)))))
             (bind (form)
               (caar (push (list (fresh-symbol) form) bindings)))
             (settle-all (arguments parameters)
               (cond ((null arguments) '())
                     (parameters (cons (settle (first arguments) (first parameters))
                                       (settle-all (rest arguments) (rest parameters))))
                     (t (list* (first arguments) (settle (second arguments) (first arguments))
                               (settle-all (cddr arguments) '()))))))
      (let ((call (%apply builder (settle-all arguments parameters))))
        `(let ,(nreverse bindings) ,call)))))

(defun settling-expander (builder parameters least keywords)
  (lambda (form environment)
    (let ((arguments (call-arguments form)))
      (if (and (nthcdr (1- least) arguments) (settled-options-p (nthcdr (length parameters) arguments) keywords))
          (settled-call builder parameters arguments environment)
          form))))

;; The function of a compiler macro for the calls that fit LAMBDA-LIST. BODY sees the settled forms of the arguments,
;; and must use each function at most once. A parameter that takes a function is named FUNCTION or PREDICATE.
(defmacro settler (lambda-list &body body)
  (let* ((keys (member-eq '&key lambda-list))
         (positional (ldiff lambda-list keys))
         (optional (member-eq '&optional positional))
         (required (ldiff positional optional)))
    (flet ((name-of (parameter) (if (consp parameter) (first parameter) parameter)))
      `(settling-expander (lambda ,lambda-list ,@body)
                          ',(append required (map-list #'name-of (rest optional)))
                          ,(length required)
                          ',(map-list (lambda (key) (%keyword (%symbol-name (name-of key)))) (rest keys))))))

(defmacro define-settled-call (name lambda-list &body body)
  `(%put ',name '%compiler-macro (settler ,lambda-list ,@body)))

;;; The LAMBDA expressions. Each is made of settled forms, which cannot mention its parameters.

(defun named-function-form-p (form)
  (and (marked-p 'function form) (symbolp (second form))))

(defun unary-form (function)
  (if (named-function-form-p function) `(lambda (%x) (funcall ,function %x)) function))

(defun binary-form (function)
  (if (named-function-form-p function) `(lambda (%x %y) (funcall ,function %x %y)) function))

(defun key-form (key)
  (if key (unary-form key) '(lambda (%x) %x)))

(defun keyed-form (key element)
  (if key `(funcall ,key ,element) element))

(defun item-match-form (item test key)
  `(lambda (%x) (funcall ,(if (equal test '#'equal) '#'item-equal-p (or test '#'eql)) ,item ,(keyed-form key '%x))))

(defun predicate-match-form (predicate key negated)
  (let ((call `(funcall ,predicate ,(keyed-form key '%x))))
    (cond (negated `(lambda (%x) (not ,call)))
          (key `(lambda (%x) ,call))
          (t (unary-form predicate)))))

;;; Functions that have no worker

;; These still gain if a test such as #'STRING= takes just two arguments. They know EQ, EQL and EQUAL by sight.
(defun test-fixing-expander (positional-count)
  (lambda (form environment)
    (do ((options (nthcdr positional-count (call-arguments form)) (cddr options)))
        ((null options) form)
      (let ((test (and (eq (first options) :test) (visible-function (second options) environment))))
        (when (and test (symbolp test) (not (member-eq test '(eq eql equal))))
          (return (append (ldiff form options) (list :test (binary-form `(function ,test))) (cddr options))))))))

(defun fix-tests (positional-count &rest names)
  (dolist (name names)
    (%put name '%compiler-macro (test-fixing-expander positional-count))))
