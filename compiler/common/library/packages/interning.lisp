;;;; The symbols of a package: interning, importing, exporting, shadowing and inheriting, and the conflicts of names.

;;; Finding and interning

;; NIL is a symbol like any other here, so 0 stands for none.
(definline symbol-in-table (name table)
  (%table-get table name 0))

(defun find-in-package (name package)
  (let ((symbol (symbol-in-table name (pkg-internals package))))
    (cond ((symbolp symbol) (values symbol :internal))
          ((symbolp (setq symbol (symbol-in-table name (pkg-externals package)))) (values symbol :external))
          (t (dolist (used (pkg-uses package) (values nil nil))
               (when (symbolp (setq symbol (symbol-in-table name (pkg-externals used))))
                 (return (values symbol :inherited))))))))

(defun find-symbol (name &optional (package *package*))
  (find-in-package (name-string name) (designated-package package)))

(defun find-all-symbols (name)
  (let ((name (simple-string-of name))
        (symbols '()))
    (dolist (package (list-all-packages) symbols)
      (multiple-value-bind (symbol status) (find-in-package name package)
        (when status
          (pushnew symbol symbols))))))

(defun intern-in-package (name package)
  (multiple-value-bind (symbol status) (find-in-package name package)
    (values (if status symbol (add-new-symbol name package))
            status)))

(defun add-new-symbol (name package)
  (if (eq package *keyword-package*)
      (%keyword name)
      (add-present-symbol (%make-symbol name (pkg-name package)) package)))

(defun add-present-symbol (symbol package)
  (%table-put (if (eq package *keyword-package*) (pkg-externals package) (pkg-internals package)) symbol symbol)
  (unless (symbol-package symbol)
    (%set-package symbol package))
  symbol)

(defun remove-present-symbol (symbol package)
  (%table-remove (pkg-internals package) symbol)
  (%table-remove (pkg-externals package) symbol)
  (setf (pkg-shadowing-symbols package) (remove symbol (pkg-shadowing-symbols package)))
  (when (eq (symbol-package symbol) package)
    (%set-package symbol nil)
    ;; A keyword that has lost its package is an ordinary constant.
    (when (eq (%get symbol '%kind) :keyword)
      (%put symbol '%kind :constant))))

;; How this very symbol is accessible in PACKAGE, or NIL if it is not.
(defun symbol-status (symbol package)
  (multiple-value-bind (found status) (find-in-package (%symbol-name symbol) package)
    (and (eq found symbol) status)))

(defun symbol-present-p (symbol package)
  (member (symbol-status symbol package) '(:internal :external)))

;;; Conflicts

;; Whether NAME is one such as QUIT, which CL-USER starts with, and the program has not defined. It gives way to any rival.
(defun default-function-p (name)
  (let ((default (and (symbolp name) (%get name '%default-function))))
    (and default (eq default (%function name)))))

;; Settles any conflict that would come of making SYMBOL accessible in PACKAGE. If it is to be INHERITED, a shadowing
;; symbol has settled that already. Gives true if there was none.
(defun settle-name-conflict (symbol package inherited)
  (multiple-value-bind (rival status) (find-in-package (%symbol-name symbol) package)
    (cond ((or (null status) (eq rival symbol)) t)
          ((and inherited (member rival (pkg-shadowing-symbols package))) t)
          ((default-function-p rival) (remove-present-symbol rival package) t)
          (t (shadowing-import (list (choose-between-symbols (list symbol rival) package)) package)
             nil))))

(defun unintern (symbol &optional (package *package*))
  (let ((package (designated-package package)))
    (when (symbol-present-p symbol package)
      ;; The symbol may have been hiding a conflict between inherited ones.
      (let ((uncovered '()))
        (dolist (used (pkg-uses package))
          (let ((other (symbol-in-table (%symbol-name symbol) (pkg-externals used))))
            (when (symbolp other)
              (pushnew other uncovered))))
        (if (cdr uncovered)
            (shadowing-import (list (choose-between-symbols uncovered package)) package)
            (remove-present-symbol symbol package)))
      t)))

;;; Importing and shadowing

(defun import (symbols &optional (package *package*))
  (let ((package (designated-package package)))
    (dolist (symbol (designated-list symbols) t)
      (cond ((symbol-present-p symbol package)
             (unless (symbol-package symbol)
               (%set-package symbol package)))
            ((settle-name-conflict symbol package nil)
             (add-present-symbol symbol package))))))

(defun shadowing-import (symbols &optional (package *package*))
  (let ((package (designated-package package)))
    (dolist (symbol (designated-list symbols) t)
      (unless (symbol-present-p symbol package)
        (multiple-value-bind (rival status) (find-in-package (%symbol-name symbol) package)
          (when (member status '(:internal :external))
            (remove-present-symbol rival package)))
        (add-present-symbol symbol package))
      (pushnew symbol (pkg-shadowing-symbols package)))))

(defun shadow (names &optional (package *package*))
  (let ((package (designated-package package)))
    (dolist (name (mapcar #'simple-string-of (designated-list names)) t)
      (multiple-value-bind (symbol status) (find-in-package name package)
        (pushnew (if (member status '(:internal :external)) symbol (add-new-symbol name package))
                 (pkg-shadowing-symbols package))))))

;;; Exporting

(defun export (symbols &optional (package *package*))
  (let ((package (designated-package package))
        (symbols (designated-list symbols)))
    (dolist (symbol symbols)
      (unless (symbol-status symbol package)
        (correctable-package-fault "Import it." package "~S is not accessible in the package ~A."
                                   symbol (pkg-name package))
        (import (list symbol) package))
      (dolist (user (pkg-users package))
        (settle-name-conflict symbol user t)))
    (dolist (symbol symbols t)
      (when (symbol-status symbol package)
        (%table-remove (pkg-internals package) symbol)
        (%table-put (pkg-externals package) symbol symbol)))))

(defun unexport (symbols &optional (package *package*))
  (let ((package (designated-package package)))
    (dolist (symbol (designated-list symbols) t)
      (case (symbol-status symbol package)
        ((nil) (package-fault package "~S is not accessible in the package ~A." symbol (pkg-name package)))
        (:external (%table-remove (pkg-externals package) symbol)
                   (%table-put (pkg-internals package) symbol symbol))))))

;;; Inheriting

(defun use-package (packages &optional (package *package*))
  (let ((package (designated-package package)))
    (dolist (used (mapcar #'designated-package (designated-list packages)) t)
      (when (or (eq used *keyword-package*) (eq package *keyword-package*))
        (package-fault package "The package KEYWORD cannot use another, or be used."))
      (unless (or (eq used package) (member used (pkg-uses package)))
        (dolist (symbol (possibly-conflicting-symbols used package))
          (settle-name-conflict symbol package t))
        (setf (pkg-uses package) (append (pkg-uses package) (list used)))
        (push package (pkg-users used))))))

;; The external symbols of USED whose names PACKAGE may know. It goes through whichever side has fewer names, since
;; nearly every program begins by making an empty package use COMMON-LISP.
(defun possibly-conflicting-symbols (used package)
  (if (< (%table-count (pkg-externals used))
         (+ (%table-count (pkg-internals package))
            (%table-count (pkg-externals package))
            (loop for other in (pkg-uses package) sum (%table-count (pkg-externals other)))))
      (symbols-of-table (pkg-externals used))
      (loop for known in (package-symbols package '(:internal :external :inherited))
            for symbol = (symbol-in-table (%symbol-name known) (pkg-externals used))
            when (symbolp symbol) collect symbol)))

(defun unuse-package (packages &optional (package *package*))
  (let ((package (designated-package package)))
    (dolist (used (mapcar #'designated-package (designated-list packages)) t)
      (setf (pkg-uses package) (remove used (pkg-uses package))
            (pkg-users used) (remove package (pkg-users used))))))
