;;;; Going through the symbols of packages. Each way works on a list of them, so its body is free to change the package.

(defun symbols-of-table (table)
  (loop with entries = (%table-entries table)
        for index below (%length entries) by 2
        unless (eq (%ref entries index) entries)
          collect (%ref entries index)))

;; The symbols that are accessible in a package with one of these STATUSES.
(defun package-symbols (designator statuses)
  (let ((package (designated-package designator)))
    (loop for status in statuses
          nconc (case status
                  (:internal (symbols-of-table (pkg-internals package)))
                  (:external (symbols-of-table (pkg-externals package)))
                  (:inherited (loop for used in (pkg-uses package)
                                    nconc (loop for symbol in (symbols-of-table (pkg-externals used))
                                                when (eq (symbol-status symbol package) :inherited)
                                                  collect symbol)))))))

(defun all-present-symbols ()
  (loop for package in (list-all-packages)
        nconc (package-symbols package '(:internal :external))))

(defmacro do-symbols ((variable &optional (package '*package*) result) &body body)
  `(dolist (,variable (package-symbols ,package '(:internal :external :inherited)) ,result)
     ,@body))

(defmacro do-external-symbols ((variable &optional (package '*package*) result) &body body)
  `(dolist (,variable (package-symbols ,package '(:external)) ,result)
     ,@body))

(defmacro do-all-symbols ((variable &optional result) &body body)
  `(dolist (,variable (all-present-symbols) ,result)
     ,@body))

(defun package-iterator (packages statuses)
  (let ((entries (loop for package in (mapcar #'designated-package (designated-list packages))
                       nconc (loop for status in statuses
                                   nconc (loop for symbol in (package-symbols package (list status))
                                               collect (list t symbol status package))))))
    (lambda ()
      (and entries (values-list (pop entries))))))

(defmacro with-package-iterator ((name packages &rest statuses) &body body)
  (unless (and statuses (subsetp statuses '(:internal :external :inherited)))
    (malformed "WITH-PACKAGE-ITERATOR needs some of :INTERNAL, :EXTERNAL and :INHERITED, not ~S." statuses))
  (with-gensyms (iterator)
    `(let ((,iterator (package-iterator ,packages ',(remove-duplicates statuses))))
       (macrolet ((,name () '(funcall ,iterator)))
         ,@body))))
