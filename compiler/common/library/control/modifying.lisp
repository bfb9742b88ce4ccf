;;;; The macros that read a place and write it, and those that assign to several places at once.

;; Stores in PLACE the value of the form that UPDATE makes from a form for its old value. The bindings BEFORE and AFTER
;; are made before and after the subforms of the place are evaluated.
(defun update-form (place environment before after update)
  (if (plain-variable-p place environment)
      (form-with-bindings (append-two before after) `(setq ,place ,(funcall update place)))
      (multiple-value-bind (temporaries forms stores writer reader) (get-setf-expansion place environment)
        (form-with-bindings `(,@before ,@(paired-bindings temporaries forms) ,@after)
                            (store-form stores (funcall update reader) writer)))))

;; Stores (FUNCTION place . ARGUMENTS) in PLACE, which is read after the arguments have been evaluated.
(defun modification-form (function place arguments environment)
  (if (plain-forms-p arguments environment)
      (update-form place environment '() '() (lambda (old) `(,function ,old ,@arguments)))
      (multiple-value-bind (temporaries forms arguments) (place-arguments arguments)
        (update-form place environment '() (paired-bindings temporaries forms)
                     (lambda (old) `(,function ,old ,@arguments))))))

;; A form for the list of all the arguments that LAMBDA-LIST takes.
(defun modify-arguments-form (lambda-list)
  (let ((parameter (car lambda-list)))
    (cond ((null lambda-list) nil)
          ((eq parameter '&optional) (modify-arguments-form (cdr lambda-list)))
          ((eq parameter '&rest) (second lambda-list))
          ((pattern-keyword-p parameter) (malformed "DEFINE-MODIFY-MACRO does not take ~S." parameter))
          (t `(%cons ,(if (consp parameter) (car parameter) parameter) ,(modify-arguments-form (cdr lambda-list)))))))

(defmacro define-modify-macro (name lambda-list function &optional documentation)
  (with-gensyms (place environment)
    `(defmacro ,name (&environment ,environment ,place ,@lambda-list)
       ,@(and documentation (list documentation))
       (modification-form ',function ,place ,(modify-arguments-form lambda-list) ,environment))))

(defmacro incf (place &optional (delta 1) &environment environment)
  (if (plain-variable-p place environment)
      `(setq ,place (+ ,delta ,place))
      (modification-form '%add place (list delta) environment)))

(define-modify-macro decf (&optional (delta 1)) %subtract)

(defmacro push (item place &environment environment)
  (if (plain-variable-p place environment)
      `(setq ,place (%cons ,item ,place))
      (with-gensyms (new)
        (update-form place environment `((,new ,item)) '() (lambda (old) `(%cons ,new ,old))))))

(defmacro pushnew (item place &rest options &environment environment)
  (with-gensyms (new)
    (update-form place environment `((,new ,item)) '() (lambda (old) `(adjoin ,new ,old ,@options)))))

(defmacro pop (place &environment environment)
  (with-gensyms (list)
    (if (plain-variable-p place environment)
        `(let ((,list ,place))
           (setq ,place (%cdr ,list))
           (%car ,list))
        (multiple-value-bind (temporaries forms stores writer reader) (get-setf-expansion place environment)
          `(let* (,@(paired-bindings temporaries forms) (,list ,reader))
             ,(store-form stores `(%cdr ,list) writer)
             (%car ,list))))))

;;; Several places at once.

(defmacro psetf (&rest arguments &environment environment)
  (labels ((assign (pairs writers)
             (if pairs
                 (multiple-value-bind (temporaries forms stores writer) (get-setf-expansion (caar pairs) environment)
                   (form-with-bindings (paired-bindings temporaries forms)
                                       (store-form stores (second (car pairs))
                                                   (assign (cdr pairs) (cons writer writers)))))
                 `(progn ,@(reverse writers) nil))))
    (assign (assignment-pairs 'psetf arguments) '())))

(defmacro psetq (&rest arguments)
  (dolist (pair (assignment-pairs 'psetq arguments))
    (unless (symbolp (car pair))
      (malformed "~S is not a variable, so PSETQ cannot assign to it." (car pair))))
  `(psetf ,@arguments))

;; Gives the bindings for the subforms of all the PLACES, and lists of their store variables, writers and readers.
(defun expand-places (places environment)
  (if places
      (multiple-value-bind (temporaries forms stores writer reader) (get-setf-expansion (car places) environment)
        (multiple-value-bind (bindings all-stores writers readers) (expand-places (cdr places) environment)
          (values (append-two (paired-bindings temporaries forms) bindings)
                  (cons stores all-stores) (cons writer writers) (cons reader readers))))
      (values '() '() '() '())))

;; Binds each list of store variables to the values of its form, and then runs BODY.
(defun stores-form (all-stores forms body)
  (if all-stores
      (store-form (car all-stores) (car forms) (stores-form (cdr all-stores) (cdr forms) body))
      `(progn ,@body)))

(defmacro rotatef (&rest places &environment environment)
  (multiple-value-bind (bindings all-stores writers readers) (expand-places places environment)
    (form-with-bindings bindings (stores-form all-stores `(,@(cdr readers) ,(car readers)) `(,@writers nil)))))

(defmacro shiftf (place next &rest more &environment environment)
  (let ((backward (reverse `(,place ,next ,@more))))
    (multiple-value-bind (bindings all-stores writers readers) (expand-places (reverse (cdr backward)) environment)
      (let ((old (fresh-symbols (car all-stores))))
        (form-with-bindings bindings (stores-form (cons old all-stores)
                                                  `(,@readers ,(car backward))
                                                  `(,@writers (values ,@old))))))))
