;;;; What the command line asks of a program: where it starts, and what it traces.

;; The symbol that TEXT names. One that is no function in CL-USER may be that of just one other package.
(defun starting-function (text)
  (let* ((symbol (read-from-string text))
         (candidates (cond ((not (symbolp symbol)) '())
                           ((and (fboundp symbol) (not (default-function-p symbol))) (list symbol))
                           ((find #\: text) '())
                           (t (remove-if-not #'own-function-p (find-all-symbols (symbol-name symbol)))))))
    (cond ((null candidates) (error "cannot start at ~A: there is no such function" text))
          ((cdr candidates) (error "cannot start at ~A: write one of ~{~S~^, ~}" text candidates))
          (t (car candidates)))))

(defun own-function-p (symbol)
  (and (fboundp symbol) (not (%get symbol '%is-librarys)) (not (default-function-p symbol))))

(defun call-main (text)
  (funcall (starting-function text)))

;; The arguments are read, and the value is printed, in the function's own package.
(defun call-entry (text)
  (let* ((function (starting-function text))
         (*package* (if (own-function-p function) (symbol-package function) *package*)))
    (format t "~S~%" (apply function (mapcar #'read-from-string (command-line-arguments))))))

;;; `--trace NAME`

;; The name may be that of a function in any package, and the function may yet be defined, or be defined again.
(defun trace-from-now (text)
  (mapc #'keep-traced (functions-called text))
  (let ((earlier *after-each-form*))
    (setq *trace-output* *error-output*
          *after-each-form* (lambda (value)
                              (mapc #'keep-traced (functions-called text))
                              (when earlier (funcall earlier value))))))

(defun functions-called (text)
  (let* ((colon (position #\: text :from-end t))
         (package (and colon (find-package (string-upcase (subseq text 0 (position #\: text))))))
         (name (string-upcase (subseq text (if colon (1+ colon) 0)))))
    (remove-if-not (lambda (symbol)
                     (and (%function (%function-symbol symbol))
                          (not (eq (symbol-package symbol) (find-package "LISP60")))
                          (or (not colon) (and package (eq symbol (find-symbol name package))))))
                   (find-all-symbols name))))

(defun keep-traced (name)
  (unless (eq (third (assoc name *traced-functions*)) (fdefinition name))
    (trace-function name)))

(defun check-traced (text)
  (unless (functions-called text)
    (format *error-output* "~&warning: nothing was traced, since no function is called ~:@(~A~)~%" text)))

;;; `lisp60 build app.asd`

(defvar *entry-point*)

(defun take-application (path)
  (setq *entry-point* (load-application path)))

;; The same where the command names the function to start at.
(defun take-system (path)
  (load (native-pathname path))
  (load-system (pathname-name (native-pathname path))))

(defun call-entry-point ()
  (funcall *entry-point*))
