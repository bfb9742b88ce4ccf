;;;; The function that a program starts at.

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
