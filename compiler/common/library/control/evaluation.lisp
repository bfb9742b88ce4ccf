;;;; Functions and macros as objects: their names, their expansion, EVAL and COMPILE.

(defconstant lambda-list-keywords '(&allow-other-keys &aux &body &environment &key &optional &rest &whole))
(defconstant call-arguments-limit 1073741824)
(defconstant lambda-parameters-limit 1024)
(defconstant multiple-values-limit 1073741824)

(defun checked-symbol (x)
  (if (symbolp x) x (%type-error x 'symbol)))

(defun checked-function (x)
  (if (functionp x) x (%type-error x 'function)))

(defun checked-function-name (x)
  (if (function-name-p x) x (%type-error x '(or symbol (cons (eql setf) (cons symbol null))))))

;;; Macros.

(defun special-operator-p (symbol)
  (and (member-eq (checked-symbol symbol)
                  '(block catch eval-when flet function go if labels let let* load-time-value locally macrolet
                    multiple-value-call multiple-value-prog1 progn progv quote return-from setq symbol-macrolet
                    tagbody the throw unwind-protect))
       t))

;; Some special operators are macros here. A program that walks code knows them better than their expansions.
(defun macro-function (symbol &optional environment)
  (let ((expander (%macro-function (checked-symbol symbol) environment)))
    (and expander (not (special-operator-p symbol)) expander)))

(defun (setf macro-function) (expander symbol &optional environment)
  (declare (ignore environment))
  (install-macro (%own-function-symbol (checked-symbol symbol)) (checked-function expander) symbol)
  expander)

(defun compiler-macro-function (name &optional environment)
  (and (not (%local-function-p (checked-function-name name) environment))
       (%get (%function-symbol name) '%compiler-macro)))

(defun (setf compiler-macro-function) (expander name &optional environment)
  (declare (ignore environment))
  (%put (%function-symbol (checked-function-name name)) '%compiler-macro (and expander (checked-function expander)))
  expander)

(defvar *macroexpand-hook* 'funcall)

(defun macroexpand-1 (form &optional environment)
  (let ((expander (cond ((symbolp form)
                         (let ((expansion (%symbol-macro form environment)))
                           (and expansion (constantly (car expansion)))))
                        ((and (consp form) (symbolp (car form)))
                         (macro-function (car form) environment)))))
    (if expander
        (values (funcall *macroexpand-hook* expander form environment) t)
        (values form nil))))

(defun macroexpand (form &optional environment)
  (let ((changed nil))
    (do () (nil)
      (multiple-value-bind (expansion expanded) (macroexpand-1 form environment)
        (unless expanded
          (return (values form changed)))
        (setq form expansion
              changed t)))))

;;; The names of functions.

(defun names-operator-p (name)
  (and (symbolp name) (or (%macro-function name nil) (special-operator-p name)) t))

(defun fboundp (name)
  (or (%function (%function-symbol (checked-function-name name)))
      (names-operator-p name)))

(defun fdefinition (name)
  (cond ((%function (%function-symbol (checked-function-name name))))
        ((names-operator-p name)
         (lambda (&rest arguments)
           (declare (ignore arguments))
           (error 'undefined-function :name name)))
        (t (error 'undefined-function :name name))))

(defun (setf fdefinition) (function name)
  (checked-function function)
  (install-function (%own-function-symbol (checked-function-name name)) function function))

(defun symbol-function (symbol)
  (fdefinition (if (symbolp symbol) symbol (%type-error symbol 'symbol))))

(defun (setf symbol-function) (function symbol)
  (setf (fdefinition (if (symbolp symbol) symbol (%type-error symbol 'symbol))) function))

(defun fmakunbound (name)
  (install-function (%own-function-symbol (checked-function-name name)) nil name))

;;; Functions.

(defun eval (form)
  (%eval form))

;; Whatever gets hot is compiled anyway, so there is nothing to do but make the function.
(defun compile (name &optional (definition nil definition-given))
  (let ((function (cond ((not definition-given) (fdefinition name))
                        ((functionp definition) definition)
                        ((form-of-p 'lambda definition) (%eval `#',definition))
                        (t (%type-error definition '(or function (cons (eql lambda))))))))
    (cond ((not (and name definition-given)))
          ((and (symbolp name) (macro-function name)) (setf (macro-function name) function))
          (t (setf (fdefinition name) function)))
    (values (or name function) nil nil)))

(defun compiled-function-p (x)
  (functionp x))

(defun function-lambda-expression (function)
  (values nil t (%function-name (checked-function function))))

(definline identity (x) x)

(defun constantly (value)
  (lambda (&rest arguments)
    (declare (ignore arguments))
    value))

(defun complement (function)
  (lambda (&optional (x nil x-given) (y nil y-given) &rest more)
    (not (cond (more (apply function x y more))
               (y-given (funcall function x y))
               (x-given (funcall function x))
               (t (funcall function))))))

;; These do nothing with their first argument but call it, so the closure of a local function may be made on the spot.
(dolist (name '(apply mapc mapcan mapcar mapcon maphash mapl maplist reduce every some notany notevery count-if
                find-if position-if member-if assoc-if remove-if remove-if-not delete-if delete-if-not))
  (%put name '%calls-first t))
