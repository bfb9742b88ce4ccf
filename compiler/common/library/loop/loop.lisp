;;;; LOOP itself, with its conditions and its tests for the end.

(defmacro loop (&rest clauses)
  (if (and clauses (atom (car clauses)))
      (loop-expand clauses)
      `(block nil
         (tagbody
          next-loop
            (progn ,@clauses)
            (go next-loop)))))

(defmacro loop-finish ()
  '(go end-loop))

(defun loop-expand (clauses)
  (let ((*loop-source* clauses)
        (*loop-clause* clauses)
        *loop-name* *loop-variables* *loop-accumulators* *loop-result*
        *loop-scopes* *loop-bindings* *loop-inner-bindings*
        *loop-prologue* *loop-first-steps* *loop-later-steps* *loop-body* *loop-epilogue*)
    (do () ((null *loop-source*))
      (setq *loop-clause* *loop-source*)
      (loop-clause (loop-read-word))
      (loop-close-scope))
    (loop-assemble)))

(defun loop-clause (word)
  (case word
    (:for (loop-for-clause))
    (:with (loop-with-clause))
    (:repeat (loop-repeat-clause))
    (:while (loop-add-test `(unless ,(loop-read-form) (go end-loop))))
    (:until (loop-add-test `(when ,(loop-read-form) (go end-loop))))
    ((:always :never :thereis) (push (loop-truth-clause word) *loop-body*))
    (:initially (push (loop-read-compound-forms) *loop-prologue*))
    (:finally (push (loop-read-compound-forms) *loop-epilogue*))
    (:named (loop-named-clause))
    (t (push (loop-selectable-clause word) *loop-body*))))

(defun loop-named-clause ()
  (let ((name (loop-read-form)))
    (unless (symbolp name)
      (loop-error "~S cannot be the name of a loop." name))
    (when (or *loop-name* *loop-later-steps* *loop-body*)
      (loop-error "NAMED must be the first clause."))
    (setq *loop-name* name)))

;; A test that stands before the body is one of the steps, which keeps it ahead of a later REPEAT.
(defun loop-add-test (form)
  (if *loop-body*
      (push form *loop-body*)
      (loop-add-step form)))

(defun loop-truth-clause (word)
  (let ((form (loop-read-form)))
    (loop-accumulator nil :truth nil)
    (if (eq word :thereis)
        (let ((value (%make-symbol "VALUE")))
          `(let ((,value ,form))
             (when ,value (return-from ,*loop-name* ,value))))
        (progn
          (setq *loop-result* t)
          `(,(if (eq word :always) 'unless 'when) ,form (return-from ,*loop-name* nil))))))

;;; Conditions

;; The form for a clause that may stand under a condition.
(defun loop-selectable-clause (word)
  (case word
    (:do (loop-read-compound-forms))
    ((:collect :append :nconc) (loop-list-clause word))
    ((:when :unless) (loop-conditional-clause word))
    ((:sum :count) (loop-total-clause word))
    ((:maximize :minimize) (loop-extreme-clause word))
    (:return `(return-from ,*loop-name* ,(loop-read-form)))
    ((nil) (loop-error "A word of LOOP was expected."))
    (t (loop-error "~A cannot begin a clause here." word))))

(defun loop-read-branch ()
  (do ((forms (list (loop-selectable-clause (loop-read-word)))
              (cons (loop-selectable-clause (loop-read-word)) forms)))
      ((not (loop-accept :and))
       (if (cdr forms) (cons 'progn (nreverse forms)) (car forms)))))

;; IT stands for the value of the test only as the form of the first clause after it.
(defun loop-conditional-clause (word)
  (let ((test (loop-read-form))
        (it (and (eq (loop-word (cadr *loop-source*)) :it) (%make-symbol "IT"))))
    (when it
      (setq *loop-source* (list* (car *loop-source*) it (cddr *loop-source*))))
    (let* ((then (loop-read-branch))
           (else (and (loop-accept :else) (loop-read-branch)))
           (choice (if (eq word :when)
                       `(if ,(or it test) ,then ,else)
                       `(if ,(or it test) ,else ,then))))
      (loop-accept :end)
      (if it `(let ((,it ,test)) ,choice) choice))))
