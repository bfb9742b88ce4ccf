;;;; UIOP's tools for packages and their symbols.

(export-from-library "UIOP" '(find-package* find-symbol* intern* symbol-call define-package))

(defun find-package* (name &optional (error-p t))
  (if error-p (designated-package name) (find-package name)))

(defun find-symbol* (name package &optional (error-p t))
  (multiple-value-bind (symbol status) (and (or error-p (find-package package)) (find-symbol (string name) package))
    (when (and error-p (not status))
      (error "the package ~A has no symbol ~A" package name))
    (values symbol status)))

(defun symbol-call (package name &rest arguments)
  (apply (find-symbol* name package) arguments))

(defun intern* (name package &optional (error-p t))
  (intern (string name) (find-package* package error-p)))

;;; DEFINE-PACKAGE

;; DEFPACKAGE with more options. A package that is defined again keeps its symbols, so :RECYCLE has nothing to do.
(defmacro define-package (name &rest options)
  (flet ((packages (&rest kinds)
           (loop for (kind . names) in options
                 when (member kind kinds) append names)))
    (let ((used (packages :use :use-reexport))
          (mixed (packages :mix :mix-reexport)))
      `(progn (defpackage ,name
                (:use ,@(if (or mixed (assoc :use options) (assoc :use-reexport options)) used '(:common-lisp)))
                ,@(remove-if (lambda (option)
                               (member (first option) '(:use :use-reexport :mix :mix-reexport :reexport :recycle :unintern
                                                        :export)))
                             options))
              (complete-package (find-package ',name) ',mixed ',(packages :unintern) ',(packages :export)
                                ',(packages :reexport :use-reexport :mix-reexport))))))

(defun complete-package (package mixed uninterned exported reexported)
  (dolist (name uninterned)
    (multiple-value-bind (symbol status) (find-symbol (string name) package)
      (when status
        (unintern symbol package))))

  ;; Where two of these export one name, the earlier has its way.
  (dolist (other mixed)
    (do-external-symbols (symbol other)
      (multiple-value-bind (own status) (find-symbol (symbol-name symbol) package)
        (when (and status (not (eq own symbol)))
          (shadowing-import (list own) package))))
    (use-package other package))

  (flet ((export-name (name)
           (export (list (intern (string name) package)) package)))
    (mapc #'export-name exported)
    (dolist (other reexported package)
      (do-external-symbols (symbol other)
        (export-name symbol)))))
