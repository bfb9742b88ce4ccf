;;;; The loop behind `lisp60 repl`.

(dolist (name '(+ ++ +++ - * ** *** / // ///))
  (%put name '%kind :special)
  (%set-value name nil))

;; Evaluates FORM, prints its values, and keeps both in the standard's variables.
(defun answer-entry (form)
  (setq - form)
  (let ((results (multiple-value-list (eval form))))
    (shiftf +++ ++ + form)
    (shiftf /// // / results)
    (shiftf *** ** * (first results))
    (format t "~&~{~S~%~}" results)))

;; Reads and answers one entry. Gives :END at the end of the input, and :FAILED after an error.
(defun take-entry (prompts)
  (when prompts
    (format t "~&~A> " (or (first (package-nicknames *package*)) (package-name *package*)))
    (finish-output))
  (handler-case (let ((form (read *standard-input* nil 'nothing-read)))
                  (if (eq form 'nothing-read) :end (answer-entry form)))
    (serious-condition (condition)
      (format *error-output* "~&error: ~A~%" (unhandled-report condition))
      :failed)))

;; Without a terminal, the status says whether any entry has failed.
(defun converse (prompts)
  (let ((status 0))
    (loop (case (take-entry prompts)
            (:end (when prompts (terpri))
                  (%exit status))
            (:failed (unless prompts (setq status 1)))))))
