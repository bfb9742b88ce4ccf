;;;; Global variables, constants, PROGV and GENSYM.

(defun constant-symbol-p (symbol)
  (or (null symbol) (eq symbol t) (member-eq (%get symbol '%kind) '(:constant :keyword))))

(definline has-value-p (symbol)
  (not (%eq (%value symbol) (%unbound))))

(defun proclaim-special (name)
  (cond ((not (symbolp name)) (malformed "~S is not the name of a variable." name))
        ((constant-symbol-p name) (malformed "~S is a constant, and cannot be made special." name))
        ((%get name '%symbol-macro) (malformed "~S is a symbol macro, and cannot be made special." name)))
  (%put name '%kind :special)
  name)

;; VALUE, which must be of the type that has been proclaimed for the variable NAME, if any has.
(defun value-for-variable (name value)
  (let ((checker (%get name '%variable-checker)))
    (if checker (funcall checker value) value)))

(defun initialization-form (name value)
  `(%set-value ',name (value-for-variable ',name ,value)))

(defmacro defvar (name &optional (value nil value-given) documentation)
  (documented-definition `(progn (proclaim-special ',name)
                                 ,@(when value-given
                                     `((unless (has-value-p ',name) ,(initialization-form name value))))
                                 ',name)
                         name 'variable documentation))

(defmacro defparameter (name value &optional documentation)
  (documented-definition `(progn (proclaim-special ',name) ,(initialization-form name value) ',name)
                         name 'variable documentation))

(defun install-constant (name value)
  (cond ((not (symbolp name)) (malformed "~S is not the name of a variable." name))
        ((not (constant-symbol-p name)))
        ((eql (%value name) value) (return-from install-constant name))
        ((or (null name) (eq name t) (keywordp name)) (malformed "~S cannot be given another value." name))
        (t (cerror "Go ahead and change the value." "The constant ~S is being redefined (from ~S to ~S)"
                   name (%value name) value)))
  (%put name '%kind nil)
  (%set-value name value)
  (%put name '%kind :constant)
  name)

(defmacro defconstant (name value &optional documentation)
  (documented-definition `(install-constant ',name ,value) name 'variable documentation))

(defun install-symbol-macro (name expansion)
  (unless (and (symbolp name) (not (%get name '%kind)) (not (constant-symbol-p name)))
    (malformed "~S cannot be made a symbol macro." name))
  (%put name '%symbol-macro (list expansion))
  name)

(defmacro define-symbol-macro (name expansion)
  `(install-symbol-macro ',name ',expansion))

;;; A symbol's value cell holds its innermost binding, so PROGV binds by saving the cell and putting it back.

(defun call-with-dynamic-bindings (symbols values function)
  (let ((saved '()))
    (unwind-protect
         (progn
           (dolist (symbol symbols)
             (when (constant-symbol-p symbol)
               (malformed "~S is a constant, and cannot be bound." symbol))
             (setq saved (cons (cons symbol (%value symbol)) saved))
             (%set-value symbol (if values (value-for-variable symbol (car values)) (%unbound)))
             (setq values (cdr values)))
           (funcall function))
      (dolist (binding saved)
        (%set-value (car binding) (cdr binding))))))

(defmacro progv (symbols values &body body)
  `(call-with-dynamic-bindings ,symbols ,values (lambda () (progn ,@body))))

;;; Documentation is kept with the symbol, as a list of (kind . string). A function is known by its name.

(defun documentation-holder (name)
  (if (symbolp name) name (%function-symbol name)))

(defun documentation-entry (name kind)
  (dolist (entry (%get (documentation-holder name) '%documentation))
    (when (eq (car entry) kind)
      (return entry))))

(defun noted-documentation (name kind)
  (cdr (documentation-entry name kind)))

(defun note-documentation (name kind string)
  (let ((entry (documentation-entry name kind))
        (holder (documentation-holder name)))
    (cond (entry (%set-cdr entry string))
          (string (%put holder '%documentation (cons (cons kind string) (%get holder '%documentation)))))
    string))

;;; GENSYM.

(defvar *gensym-counter* 1)

(defun gensym-digits (number)
  (unless (and (integerp number) (>= number 0))
    (%type-error number '(integer 0)))
  (%integer-digits number 10))

(defun gensym (&optional (x "G"))
  (cond ((stringp x)
         (let ((digits (gensym-digits *gensym-counter*)))
           (setq *gensym-counter* (1+ *gensym-counter*))
           (%make-symbol (join-names x digits))))
        ((integerp x) (%make-symbol (join-names "G" (gensym-digits x))))
        (t (%type-error x '(or string (integer 0))))))
