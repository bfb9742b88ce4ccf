;;;; Matching and translating pathnames that have wildcards.
;;;;
;;;; A match gives what each wildcard stood for, as a list of *captures*, or else :FAIL.

(defun wild-component-p (component)
  (or (eq component :wild) (eq component :wild-inferiors) (wild-pattern-p component)))

(defun wild-pathname-p (pathname &optional field)
  (let ((pathname (pathname pathname)))
    (ecase field
      ((nil) (some (lambda (field) (wild-pathname-p pathname field)) '(:directory :name :type :version)))
      ((:host :device) nil)
      (:directory (some #'wild-component-p (pathname-own-directory pathname)))
      (:name (wild-component-p (pathname-own-name pathname)))
      (:type (wild-component-p (pathname-own-type pathname)))
      (:version (eq (pathname-own-version pathname) :wild)))))

(defun add-capture (capture captures)
  (if (eq captures :fail) :fail (cons capture captures)))

;; Matches TEXT from START against PATTERN from AT.
(defun match-wild-text (text start pattern at)
  (let ((wanted (and (< at (length pattern)) (char pattern at)))
        (found (and (< start (length text)) (char text start))))
    (flet ((capturing (end next)
             (add-capture (subseq text start end) (match-wild-text text end pattern next))))
      (cond ((null wanted) (if found :fail '()))
            ((eq wanted #\*)
             (loop for end from start to (length text)
                   for captures = (capturing end (1+ at))
                   while (eq captures :fail)
                   finally (return captures)))
            ((null found) :fail)
            ((eq wanted #\?) (capturing (1+ start) (1+ at)))
            ((and (eq wanted #\[) (find #\] pattern :start at))
             (let ((close (position #\] pattern :start at)))
               (if (find found pattern :start (1+ at) :end close) (capturing (1+ start) (1+ close)) :fail)))
            (t (when (and (eq wanted #\\) (< (1+ at) (length pattern)))
                 (incf at))
               (if (eq found (char pattern at)) (match-wild-text text (1+ start) pattern (1+ at)) :fail))))))

(defun match-component (component wild)
  (cond ((eq wild :wild) (list component))
        ((equal component wild) '())
        ((and (wild-pattern-p wild) (stringp component)) (match-wild-text component 0 (wild-pattern-text wild) 0))
        (t :fail)))

;; What :WILD-INFERIORS captures is a list of folders.
(defun match-folders (folders wilds)
  (cond ((null wilds) (if folders :fail '()))
        ((eq (first wilds) :wild-inferiors)
         (loop for count from 0 to (length folders)
               for captures = (add-capture (subseq folders 0 count) (match-folders (nthcdr count folders) (rest wilds)))
               while (eq captures :fail)
               finally (return captures)))
        ((null folders) :fail)
        (t (let ((first (match-component (first folders) (first wilds))))
             (if (eq first :fail)
                 :fail
                 (reduce #'add-capture first :from-end t
                                             :initial-value (match-folders (rest folders) (rest wilds))))))))

;; The captures of the directory, the name and the type, or NIL if they do not match. What is missing matches anything.
(defun match-pathname (pathname wild)
  (let* ((directory (pathname-directory pathname))
         (wilds (pathname-directory wild))
         (all (list (if wilds (match-folders (or directory (list (first wilds))) wilds) (list (rest directory)))
                    (match-component (pathname-name pathname) (or (pathname-name wild) :wild))
                    (match-component (pathname-type pathname) (or (pathname-type wild) :wild)))))
    (and (not (member :fail all)) all)))

(defun pathname-match-p (pathname wildcard)
  (and (match-pathname (pathname pathname) (pathname wildcard)) t))

;; The component that PATTERN gives when each of its stars and question marks is what NEXT-CAPTURE gives.
(defun fill-wild-pattern (pattern next-capture)
  (parse-component (with-output-to-string (stream)
                     (loop for character across (wild-pattern-text pattern)
                           do (if (find character "*?")
                                  (write-component (or (funcall next-capture) "") stream t)
                                  (put-char character stream))))))

(defun translate-component (source captures target)
  (cond ((member target '(nil :wild)) source)
        ((wild-pattern-p target) (fill-wild-pattern target (lambda () (if captures (pop captures) source))))
        (t target)))

(defun translate-directory (source captures target)
  (flet ((next-capture ()
           (if captures (pop captures) (error "the target of TRANSLATE-PATHNAME has more wildcards than its source"))))
    (if target
        (loop for part in target
              append (cond ((wild-pattern-p part) (list (fill-wild-pattern part #'next-capture)))
                           ((wild-component-p part) (let ((capture (next-capture)))
                                                      (if (listp capture) capture (list capture))))
                           (t (list part))))
        source)))

(defun translate-pathname (source from-wildcard to-wildcard &key)
  (destructuring-bind (in-directory in-name in-type)
      (or (match-pathname (pathname source) (pathname from-wildcard))
          (error "~S does not match ~S" source from-wildcard))
    (intern-pathname (translate-directory (pathname-directory source) in-directory (pathname-directory to-wildcard))
                     (translate-component (pathname-name source) in-name (pathname-name to-wildcard))
                     (translate-component (pathname-type source) in-type (pathname-type to-wildcard))
                     (translate-component (pathname-version source) '() (pathname-version to-wildcard)))))
