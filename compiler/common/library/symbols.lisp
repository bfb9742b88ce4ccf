;;;; Symbols: their names, values and property lists.

(defvar *package* nil)                  ; NIL for as long as the library is loading.
(defvar *keyword-package* nil)

;;; Names

(defun name-string (string)
  (cond ((and (%vectorp string) (eq (%kind string) 1)) string)
        ((stringp string) (simple-string-of string))
        (t (%type-error string 'string))))

;; Programs expect a symbol's name to be the same string each time, so it is kept. The names that the library asks for
;; while it loads are not, because they would be in every executable.
(defun symbol-name (symbol)
  (or (%get symbol '%name)
      (let ((name (%symbol-name symbol)))
        (when *package*
          (%put symbol '%name name))
        name)))

(defun same-name-p (symbol string)
  (and (%symbolp symbol) (%equal (%symbol-name symbol) string)))

;; The core makes keywords without giving them a package.
(defun symbol-package (symbol)
  (or (%package symbol)
      (and (eq (%get symbol '%kind) :keyword) *keyword-package*)))

;;; Making symbols

(defun make-symbol (name)
  (%make-symbol (name-string name)))

(defun copy-symbol (symbol &optional copy-properties)
  (let ((copy (%make-symbol (%symbol-name symbol))))
    (when copy-properties
      (%set-value copy (%value symbol))
      (%set-plist copy (copy-list (%plist symbol)))
      (%set-function copy (%function (%function-symbol symbol)))
      (%put copy '%macro (%get (%function-symbol symbol) '%macro)))
    copy))

(defun intern (name &optional (package *package*))
  (let ((name (name-string name)))
    (cond (*package* (intern-in-package name (if (eq package :keyword) *keyword-package* (designated-package package))))
          ((or (eq package :keyword) (%equal package "KEYWORD")) (%keyword name))
          (t (%library-symbol name)))))

(defvar *gentemp-counter* 0)

(defun gentemp (&optional (prefix "T") (package *package*))
  (let ((name (join-names (name-string prefix) (integer-to-string (incf *gentemp-counter*) 10))))
    (multiple-value-bind (symbol status) (intern name package)
      (if status
          (gentemp prefix package)
          symbol))))

;;; Values

(defun boundp (symbol)
  (not (%eq (%value symbol) (%unbound))))

(defun symbol-value (symbol)
  (if (boundp symbol)
      (%value symbol)
      (error 'unbound-variable :name symbol)))

(defun set (symbol value)
  (when (constant-symbol-p symbol)
    (error "~S is a constant, and cannot be set." symbol))
  (%set-value symbol (value-for-variable symbol value))
  value)

(defun (setf symbol-value) (value symbol)
  (set symbol value))

(defun makunbound (symbol)
  (when (constant-symbol-p symbol)
    (error "~S is a constant, and cannot be made unbound." symbol))
  (%set-value symbol (%unbound))
  symbol)

;;; Property lists

(definline symbol-plist (symbol)
  (%plist symbol))

(defun (setf symbol-plist) (list symbol)
  (unless (listp list)
    (%type-error list 'list))
  (%set-plist symbol list)
  list)

(defun get (symbol indicator &optional default)
  (do ((rest (%plist symbol) (%cdr (%cdr rest))))
      ((null rest) default)
    (when (eq (%car rest) indicator)
      (return (%car (%cdr rest))))))

(defun (setf get) (value symbol indicator &optional default)
  (declare (ignore default))
  (do ((rest (%plist symbol) (%cdr (%cdr rest))))
      ((null rest)
       (%set-plist symbol (%cons indicator (%cons value (%plist symbol))))
       value)
    (when (eq (%car rest) indicator)
      (return (%set-car (%cdr rest) value)))))

;; As in SBCL, the true value is the part of the list that began with the property.
(defun remprop (symbol indicator)
  (do ((before nil (%cdr rest))
       (rest (%plist symbol) (%cdr (%cdr rest))))
      ((null rest) nil)
    (when (eq (%car rest) indicator)
      (if before
          (%set-cdr before (%cdr (%cdr rest)))
          (%set-plist symbol (%cdr (%cdr rest))))
      (return rest))))
