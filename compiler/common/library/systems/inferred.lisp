;;;; Package-inferred systems. Each file is a system, and needs those of the packages that its own package names.

(defclass package-inferred-system (system) ())

(defvar *package-systems* '())          ; Pairs of the name of a package and that of the system that defines it.

(defun register-system-packages (system packages)
  (dolist (package (ensure-list packages))
    (push (cons (string package) (coerce-name system)) *package-systems*)))

;; NIL for a package that is always there.
(defun system-of-package (designator)
  (let ((name (string designator)))
    (cond ((cdr (assoc name *package-systems* :test #'equal)))
          ((member name '("CL" "COMMON-LISP" "CL-USER" "COMMON-LISP-USER" "KEYWORD") :test #'equal) nil)
          (t (string-downcase name)))))

(defun package-form-of-file (file)
  (with-open-file (stream file)
    (loop with *package* = (find-package "ASDF-USER")
          for form = (read stream nil stream)
          when (eq form stream)
            do (refuse-definition "`~A` defines no package, so what it needs cannot be inferred" (native-name file))
          when (typep form '(cons (member defpackage define-package)))
            return form)))

(defun packages-needed (package-form)
  (loop for (kind . arguments) in (cddr package-form)
        append (case kind
                 ((:use :mix :reexport :use-reexport :mix-reexport) arguments)
                 ((:import-from :shadowing-import-from) (list (first arguments)))
                 (:local-nicknames (mapcar #'second arguments)))))

;; Defines the system NAME, if its primary system is of this kind and has a file of that name.
(defun infer-system (name)
  (let* ((*finding-sources* t)
         (primary (registered-system (primary-system-name name)))
         (path (and (typep primary 'package-inferred-system) (subseq name (1+ (position #\/ name)))))
         (file (and path (file-exists-p (subpathname (component-pathname primary) path :type "lisp")))))
    (when file
      (let ((needed (remove nil (mapcar #'system-of-package (packages-needed (package-form-of-file file))))))
        (register-system (build-component 'package-inferred-system name nil
                                          `(:source-file ,(system-source-file primary)
                                            :pathname ,(component-pathname primary)
                                            :around-compile ,(slot-value primary 'around-compile)
                                            :depends-on ,needed
                                            :components ((:file "lisp" :pathname ,path)))))))))
