;;;; The few names beyond the standard that scripts for SBCL use in CL-USER with no prefix.
;;;;
;;;; Each is an ordinary symbol of CL-USER, with a default function that is not the library's. So a program's own
;;;; definition holds for the code above it too. The key %DEFAULT-FUNCTION tells whether there has been one.

;; There are no other threads to wait for. The cleanups run even with ABORT.
(defun default-exit (&key code abort timeout)
  (declare (ignore timeout))
  (%exit (or code (if abort 1 0))))

(defun default-quit (&key (unix-status 0) recklessly-p)
  (default-exit :code unix-status :abort recklessly-p))

(defun default-gc (&key full gen &allow-other-keys)
  (declare (ignore full gen))
  (%collect)
  nil)

(defvar *default-functions* (list (cons "EXIT" #'default-exit) (cons "QUIT" #'default-quit) (cons "GC" #'default-gc)))

;; A symbol that had its function when the library was finished would be the library's. A snapshot keeps what it has.
(at-start (lambda ()
            (loop for (name . function) in (shiftf *default-functions* '())
                  for symbol = (intern name "COMMON-LISP-USER")
                  do (%set-function symbol function)
                     (%put symbol '%default-function function))))
