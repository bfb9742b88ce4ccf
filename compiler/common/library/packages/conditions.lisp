;;;; The errors of packages, which are defined here because conditions come after packages in the library.

(define-condition simple-package-error (simple-error package-error) ())

;; Signals a conflict of names, and gives the symbol that a handler chooses to be accessible.
(defun choose-between-symbols (symbols package)
  (restart-case (package-fault package "The symbols ~{~A~^ and ~} conflict in the package ~A."
                               (let ((*package* *keyword-package*)) ; So that each is shown with its package.
                                 (mapcar #'prin1-to-string symbols))
                               (pkg-name package))
    (continue ()
      :report (lambda (stream) (format stream "Make ~S accessible." (first symbols)))
      (first symbols))
    (use-value (symbol)
      :report "Choose the symbol to make accessible."
      symbol)))
