;;;; Packages: finding, making, renaming and deleting them.

(defstruct (package (:built-in t)
                    (:conc-name pkg-)
                    (:constructor new-package (&optional (internals (%make-table 3)) (externals (%make-table 3))))
                    (:predicate packagep)
                    (:copier nil))
  name                                  ; NIL once it has been deleted.
  nicknames
  local-nicknames                       ; Pairs of a name and a package, in force while this one is current.
  internals                             ; Tables of names, which map each symbol to itself.
  externals
  shadowing-symbols
  uses
  users)

;; Maps each name and nickname to its package.
(defvar *packages-by-name* (%make-table 2))

(defun package-fault (package control &rest arguments)
  (error 'simple-package-error :package package :format-control control :format-arguments arguments))

;; Returns if a handler chooses to continue, which REMEDY describes.
(defun correctable-package-fault (remedy package control &rest arguments)
  (cerror remedy 'simple-package-error :package package :format-control control :format-arguments arguments))

(defun designated-list (designator)
  (if (listp designator) designator (list designator)))

;; A package keeps its own copy of a name, which the program may go on to change.
(defun copy-of-name (designator)
  (copy-seq (simple-string-of designator)))

;;; Finding packages

(defun find-package (designator)
  (if (packagep designator)
      designator
      (let ((name (simple-string-of designator)))
        (or (and (packagep *package*)
                 (loop for (nickname . package) in (pkg-local-nicknames *package*)
                       when (%equal nickname name) return package))
            (%table-get *packages-by-name* name nil)))))

(defun existing-package (designator)
  (or (find-package designator)
      (package-fault designator "There is no package named ~S." (string designator))))

(defun designated-package (designator)
  (let ((package (if (packagep designator) designator (existing-package designator))))
    (unless (pkg-name package)
      (package-fault package "The package has been deleted."))
    package))

(defun list-all-packages ()
  (loop with entries = (%table-entries *packages-by-name*)
        for index below (%length entries) by 2
        for name = (%ref entries index)
        for package = (%ref entries (1+ index))
        when (and (not (eq name entries)) (eq name (pkg-name package)))
          collect package))

(defun package-name (package)
  (pkg-name (existing-package package)))

(defun package-nicknames (package)
  (copy-list (pkg-nicknames (existing-package package))))

(defun package-use-list (package)
  (copy-list (pkg-uses (existing-package package))))

(defun package-used-by-list (package)
  (copy-list (pkg-users (existing-package package))))

(defun package-shadowing-symbols (package)
  (copy-list (pkg-shadowing-symbols (existing-package package))))

(defmacro in-package (name)
  `(eval-when (:compile-toplevel :load-toplevel :execute)
     (setq *package* (designated-package ,(string name)))))

;;; Names

(defun name-taken-p (name package)
  (let ((owner (%table-get *packages-by-name* name nil)))
    (and owner (not (eq owner package)))))

;; Copies of those NICKNAMES that PACKAGE may have beside NAME.
(defun free-nicknames (nicknames name package)
  (let ((free '()))
    (dolist (nickname (mapcar #'copy-of-name nicknames) (nreverse free))
      (cond ((name-taken-p nickname package)
             (correctable-package-fault "Leave the nickname out." nickname "A package is already named ~S." nickname))
            ((not (%equal nickname name))
             (pushnew nickname free :test #'equal))))))

(defun forget-package-names (package)
  (when (pkg-name package)
    (dolist (name (cons (pkg-name package) (pkg-nicknames package)))
      (%table-remove *packages-by-name* name)))
  (setf (pkg-name package) nil
        (pkg-nicknames package) '()))

(defun name-package (package name nicknames)
  (forget-package-names package)
  (setf (pkg-name package) name
        (pkg-nicknames package) nicknames)
  (dolist (name (cons name nicknames) package)
    (%table-put *packages-by-name* name package)))

;;; Making, renaming and deleting

;; As in SBCL, a new package uses no other unless it is told to.
(defun make-package (name &key nicknames use)
  (let ((name (copy-of-name name)))
    (when (name-taken-p name nil)
      (correctable-package-fault "Use the existing package." name "A package is already named ~S." name)
      (return-from make-package (%table-get *packages-by-name* name nil)))
    (let ((nicknames (free-nicknames nicknames name nil))
          (used (mapcar #'designated-package use))
          (package (new-package)))
      (name-package package name nicknames)
      (use-package used package)
      package)))

(defun rename-package (package new-name &optional nicknames)
  (let ((package (designated-package package))
        (name (copy-of-name (if (packagep new-name) (pkg-name new-name) new-name))))
    (when (name-taken-p name package)
      (package-fault name "A package is already named ~S." name))
    (name-package package name (free-nicknames nicknames name package))))

(defun delete-package (designator)
  (let ((package (find-package designator)))
    (cond ((null package)
           (correctable-package-fault "Delete nothing." designator "There is no package named ~S." (string designator))
           nil)
          ((null (pkg-name package)) nil)
          (t (when (pkg-users package)
               (correctable-package-fault "Make them stop using it." package "The package ~A is used by ~{~A~^, ~}."
                                          (pkg-name package) (mapcar #'package-name (pkg-users package))))
             (dismantle-package package)
             t))))

(defun dismantle-package (package)
  (dolist (user (pkg-users package))
    (unuse-package package user))
  (unuse-package (pkg-uses package) package)
  (dolist (symbol (package-symbols package '(:internal :external)))
    (remove-present-symbol symbol package))
  (dolist (other (list-all-packages))
    (setf (pkg-local-nicknames other) (remove package (pkg-local-nicknames other) :key #'cdr)))
  (forget-package-names package))
