;;;; DEFPACKAGE. The macro checks the options and turns their names into strings, and a function carries them out.

(defmacro defpackage (name &rest options)
  (let ((options (mapcar #'normal-package-option options)))
    (check-package-options options)
    `(eval-when (:compile-toplevel :load-toplevel :execute)
       (set-up-package ,(string name) ',options))))

;; :LOCAL-NICKNAMES, :LOCK and :IMPLEMENT are SBCL's. There are no locks, so the last two have nothing to do.
(defun normal-package-option (option)
  (flet ((name (designator)
           (if (packagep designator) (package-name designator) (string designator))))
    (case (and (consp option) (car option))
      ((:nicknames :use :shadow :shadowing-import-from :import-from :intern :export)
       (cons (car option) (mapcar #'name (cdr option))))
      (:local-nicknames
       (cons (car option) (loop for (nickname package) in (cdr option) collect (cons (name nickname) (name package)))))
      ((:documentation :size :lock :implement) option)
      (t (malformed "~S is not an option of DEFPACKAGE." option)))))

;; The arguments of all the options of one kind.
(defun package-option (kind options)
  (loop for option in options
        when (eq (car option) kind) append (cdr option)))

;; The names of symbols among them.
(defun package-option-names (kind options)
  (loop for option in options
        when (eq (car option) kind)
          append (if (member kind '(:import-from :shadowing-import-from)) (cddr option) (cdr option))))

(defun check-package-options (options)
  (dolist (kind '(:documentation :size))
    (when (cdr (package-option kind options))
      (malformed "DEFPACKAGE has more than one ~S." kind)))
  (loop for (kind . others) in '((:intern :export :shadow :import-from :shadowing-import-from)
                                 (:shadow :import-from :shadowing-import-from)
                                 (:import-from :shadowing-import-from))
        do (dolist (name (package-option-names kind options))
             (dolist (other others)
               (when (member name (package-option-names other options) :test #'equal)
                 (malformed "DEFPACKAGE has ~S under both ~S and ~S." name kind other))))))

(defun symbol-to-import (name package)
  (multiple-value-bind (symbol status) (find-symbol name package)
    (unless status
      (correctable-package-fault "Intern it there." package "The package ~A has no symbol named ~S."
                                 (pkg-name package) name))
    (if status symbol (intern name package))))

(defun symbols-to-import (kind options)
  (loop for (key source . names) in options
        when (eq key kind)
          nconc (loop with package = (designated-package source)
                      for name in names collect (symbol-to-import name package))))

;; A package that is defined again keeps what it had, and gains what is new.
(defun set-up-package (name options)
  ;; All that the options refer to is found first, so that a mistake leaves no half-made package.
  (let* ((used (mapcar #'designated-package (package-option :use options)))
         (shadowing (symbols-to-import :shadowing-import-from options))
         (imported (symbols-to-import :import-from options))
         (local-nicknames (loop for (nickname . package) in (package-option :local-nicknames options)
                                collect (cons nickname (designated-package package))))
         (package (package-to-define name (package-option :nicknames options))))
    (flet ((intern-all (kind)
             (loop for name in (package-option kind options) collect (intern name package))))
      (shadow (package-option :shadow options) package)
      (shadowing-import shadowing package)
      (use-package used package)
      (import imported package)
      (intern-all :intern)
      (export (intern-all :export) package))
    (setf (pkg-local-nicknames package) local-nicknames)
    (dolist (text (package-option :documentation options))
      (setf (documentation package t) text))
    package))

(defun package-to-define (name nicknames)
  (let ((package (%table-get *packages-by-name* (simple-string-of name) nil)))
    (cond ((null package) (make-package name :nicknames nicknames))
          ((%equal name (pkg-name package)) (rename-package package name (append (pkg-nicknames package) nicknames)))
          (t (package-fault name "~S is a nickname of the package ~A." name (pkg-name package))))))
