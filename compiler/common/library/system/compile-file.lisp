;;;; COMPILE-FILE. Code is compiled as it runs, so a compiled file is a copy of its source. All that the standard does
;;;; at compile time is done when that copy is loaded.

(defvar *compile-file-pathname* nil)
(defvar *compile-file-truename* nil)
(defvar *compile-verbose* t)
(defvar *compile-print* nil)

(defun compile-file-pathname (file &key output-file &allow-other-keys)
  (let ((compiled (make-pathname :type "fasl" :defaults (merge-pathnames file))))
    (if output-file (merge-pathnames output-file compiled) compiled)))

(defun compile-file (file &key output-file verbose print (external-format :default))
  (declare (ignore verbose print))
  (let* ((wanted (merge-pathnames file))
         (source (or (find-source-file wanted)
                     (refuse-file wanted "cannot compile `~A`: no such file" (native-name wanted))))
         (text (whole-file-text source external-format))
         (compiled (compile-file-pathname source :output-file output-file)))
    (with-open-file (stream compiled :direction :output :if-exists :supersede :external-format :utf-8)
      (write-string text stream))
    (values (truename compiled) nil nil)))

;; A FORM of the top level, in which an EVAL-WHEN runs if it would at compile time or at load time.
(defun as-if-compiled (form)
  (cond ((not (proper-list-p form)) form)
        ((form-of-p 'progn form) `(progn ,@(mapcar #'as-if-compiled (rest form))))
        ((form-of-p 'eval-when form)
         (and (intersection (second form) '(:compile-toplevel compile :load-toplevel load))
              (as-if-compiled `(progn ,@(cddr form)))))
        (t form)))

;; No warning is ever put off, so a unit has nothing to do at its end.
(defmacro with-compilation-unit ((&key override &allow-other-keys) &body body)
  `(progn ,override (let () ,@body)))
